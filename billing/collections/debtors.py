"""Where each account stands in collections, and what that allows."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from billing.accounts.allocation import OpenItem, beyond_tolerance, invoices_of, position_on
from billing.accounts.history import histories
from billing.accounts.transactions import Transaction
from billing.collections.disputes import disputes, is_a_claim, still_contestable
from billing.models import Arrears, Notice
from billing.rating.rater import RATERS
from billing.values.account_id import AccountId
from billing.values.account_rules import CutOffRule, tolerance_on
from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.messages import Message
from core.values.money import ZERO
from customers.models import Contract, Disconnection, ServiceRequest
from customers.requests.workflow import still_open
from tariffs import books

CUT_OFF = "cut_off"
CUT_OFF_FOR_MISUSE = "cut_off_for_misuse"
RECONNECTION = "reconnection"
NO_RULE = Message("This utility's regulation gives it no right to cut supply off.")


@dataclass
class Debtor:
    holding: AccountId
    contract: Contract
    day: date
    rule: CutOffRule | None
    entries: Sequence[Transaction]
    notices: Sequence[Notice]
    # The contract's present disconnection, and its open orders by type.
    cut: Disconnection | None
    orders: dict[str, ServiceRequest]
    # The account's open claims, where those stand in the way of a cut-off.
    claims: Sequence[ServiceRequest] = ()
    tolerance: Decimal = ZERO

    @cached_property
    def overdue(self) -> list[OpenItem]:
        return beyond_tolerance(position_on(self.entries, self.day).overdue(self.day), self.tolerance)

    @cached_property
    def undisputed(self) -> list[OpenItem]:
        """What is overdue, and under no open claim."""
        claims = [each for each in self.claims if each.received_date <= self.day]
        return [item for item in self.overdue if not any(disputes(each, item, self.entries) for each in claims)]

    @property
    def is_holder(self) -> bool:
        return self.contract.customer_id == self.holding.customer

    @property
    def is_supplied(self) -> bool:
        return self.is_holder and not self.cut and self.day <= (self.contract.end_date or self.day)

    @property
    def has_grounds(self) -> bool:
        return bool(self.rule and self.undisputed) and len(invoices_of(self.undisputed)) >= (
            self.rule.bills if self.rule else 0
        )

    def live_notices(self, kind: str) -> list[Notice]:
        """A notice holds as long as a debt that it named is overdue, and not in dispute."""
        owed = {document_of(item) for item in self.undisputed}
        return [each for each in self.notices if each.kind == kind and each.date <= self.day and each.documents & owed]

    def objections(self) -> list[Message]:
        """Why supply may not be cut off for debt on this day. Empty if it may."""
        if self.rule is None:
            return [NO_RULE]
        if not self.is_supplied:
            return [Message("This account is not being supplied.")]
        if not self.has_grounds and len(self.undisputed) < len(self.overdue):
            numbers = ", ".join(map(str, self.claims))
            return [
                Message(
                    "%(clause)s allows no cut-off for a sum in dispute, and these are open: %(numbers)s.",
                    clause=self.rule.spares_disputes,
                    numbers=numbers,
                )
            ]
        found = []
        clause = self.rule.clause
        if not self.has_grounds:
            found.append(
                Message(
                    "%(clause)s allows a cut-off when %(needed)s or more bills are unpaid past their term. "
                    "On %(day)s there are %(count)s.",
                    clause=clause,
                    needed=self.rule.bills,
                    day=self.day,
                    count=len(invoices_of(self.overdue)),
                )
            )
        notices = self.live_notices(Notice.Kind.CUT_OFF)
        days = [each.delivered_date + timedelta(each.days) for each in notices if each.delivered_date]
        if self.rule.needs_notice and not days:
            found.append(
                Message("%(clause)s requires prior notice, and none has been delivered for this debt.", clause=clause)
            )
        elif self.rule.needs_notice and self.day < min(days):
            found.append(Message("The notice allows a cut-off from %(day)s.", day=min(days)))
        return found

    @property
    def stage(self) -> str | None:
        stage = Arrears.Stage
        notices = self.live_notices(Notice.Kind.CUT_OFF)
        if self.cut and self.is_holder and (self.overdue or not self.contract.end_date):
            return stage.CUT
        if not self.overdue:
            return None
        if not self.objections():
            return stage.ORDERED if CUT_OFF in self.orders else stage.MAY_CUT
        if notices:
            return stage.NOTIFIED if any(each.delivered_date for each in notices) else stage.UNDELIVERED
        return stage.REMINDED if self.live_notices(Notice.Kind.REMINDER) else stage.OVERDUE


def document_of(item: OpenItem) -> int | None:
    return item.entry.id if item.entry.is_document else None


def debtors(utility: Utility, ids: Collection[int], day: date) -> dict[AccountId, Debtor]:
    """Every account of those contracts, in a fixed number of queries."""
    contracts = Contract.objects.filter(id__any=ids).in_bulk()
    notices = defaultdict(list)
    for notice in Notice.objects.filter(contract__any=ids):
        notices[notice.contract_id, notice.customer_id].append(notice)
    cuts = Disconnection.objects.filter(contract__any=ids, restored_date=None).select_related("order")
    cut = {each.contract_id: each for each in cuts}
    orders: dict[int | None, dict[str, ServiceRequest]] = defaultdict(dict)
    rule = RATERS[utility.regime].accounts.cut_off
    tolerance = tolerance_on(books.parameters(utility, latest_revision()), day)
    claims = defaultdict(list)
    for order in still_open(contract__any=ids).order_by("pk"):
        orders[order.contract_id][order.type] = order
        if rule and rule.spares_disputes and (is_a_claim(order) or order.type in rule.spared_by_orders):
            claims[order.contract_id, order.customer_id].append(order)
    for claim in still_contestable(utility, rule, ids, day) if rule else ():
        claims[claim.contract_id, claim.customer_id].append(claim)
    accounts = {AccountId(pk, each.customer_id): list[Transaction]() for pk, each in contracts.items()} | histories(
        utility, ids
    )
    return {
        own: Debtor(
            own, contracts[pk], day, rule, entries, notices[own], cut.get(pk), orders[pk], claims[own], tolerance
        )
        for own, entries in accounts.items()
        for pk in [own.contract]
    }
