"""One account, for the pages and operations that concern no other."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.urls import reverse

from billing.accounts.allocation import Position, position_on
from billing.accounts.history import histories
from billing.accounts.references import reference_of
from billing.accounts.transactions import Transaction, in_effect
from billing.ledger import posting
from billing.models import Movement
from billing.rating.rater import RATERS
from billing.values.account_id import AccountId
from billing.values.account_rules import AccountRules
from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.messages import Message, Refused
from customers.models import Contract, Customer
from customers.selection import facts_of, lock_contracts
from tariffs import books
from tariffs.pliego import Pliego


@dataclass
class CustomerAccount:
    contract: Contract
    customer: Customer

    @classmethod
    def of(cls, row: Any) -> "CustomerAccount":
        """Of a document, payment, notice or request."""
        return cls(row.contract, row.customer)

    @property
    def utility(self) -> Utility:
        return self.contract.utility

    @property
    def rules(self) -> AccountRules:
        return RATERS[self.utility.regime].accounts

    @property
    def holding(self) -> AccountId:
        return AccountId(self.contract.pk, self.customer.pk)

    @property
    def only(self) -> dict[str, int]:
        """A filter for its rows."""
        return {"contract": self.contract.pk, "customer": self.customer.pk}

    @property
    def is_current(self) -> bool:
        return self.contract.customer_id == self.customer.pk

    @property
    def reference(self) -> str:
        return reference_of(self.holding)

    @property
    def url(self) -> str:
        return reverse("account", args=self.holding)

    @cached_property
    def entries(self) -> list[Transaction]:
        return histories(self.utility, [self.contract.pk])[self.holding]

    def position(self, day: date) -> Position:
        return position_on(self.entries, day)

    def lock(self) -> None:
        lock_contracts([self.contract.pk])
        vars(self).pop("entries", None)

    def position_to_move(self, day: date) -> Position:
        """Locks it. What is paid out or agreed rests on the balance, so it may not be dated before any part of that."""
        self.lock()
        # A cancelled invoice no longer counts, whatever date it bore.
        movements = [each for each in self.entries if not each.is_document]
        if day < (last := max((each.day for each in [*in_effect(self.entries, date.max), *movements]), default=day)):
            raise Refused(Message("The account has moved as late as %(day)s. Use that date or a later one.", day=last))
        return self.position(day)

    def post(self, kind: str, day: date, amount: Decimal, **more: Any) -> Movement:
        made = posting.movement(self.utility, self.holding, kind, day, amount, **more)
        posting.post([made])
        vars(self).pop("entries", None)
        return made

    def tariff(self, day: date) -> str:
        return facts_of(Contract.objects.filter(pk=self.contract.pk))[0].terms_on(day).tariff

    def pliego(self, day: date) -> Pliego:
        return books.pliegos(self.utility, latest_revision())(day)

    def money(self, amount: Decimal) -> str:
        return self.utility.style.money(amount)
