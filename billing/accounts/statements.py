"""An account as its statement shows it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import total_of
from billing.accounts.transactions import Transaction, instalments_of, written_off
from billing.accounts.ways_to_pay import ways_to_pay
from billing.ledger.tables import KINDS
from billing.models import Movement
from billing.rating.rater import RATERS
from core.files.sheets import Sheet, workbook
from core.output.qr import qr_code
from core.values.money import ZERO


@dataclass(frozen=True)
class StatementLine:
    entry: Transaction
    balance: Decimal
    remark: str

    @property
    def kind(self) -> str:
        is_deposit = self.entry.kind == Movement.Kind.OPENING and self.entry.deposit
        return _("Deposit held") if is_deposit else str(KINDS[self.entry.kind])

    @property
    def url(self) -> str:
        return url_of(self.entry)

    @property
    def charge(self) -> Decimal | None:
        return self.entry.change if self.entry.change > 0 else None

    @property
    def credit(self) -> Decimal | None:
        return -self.entry.change if self.entry.change < 0 else None


def url_of(entry: Transaction) -> str:
    if entry.is_document:
        return reverse("document", args=[entry.id])
    return reverse("payment", args=[entry.payment]) if entry.payment else ""


def lines_of(account: CustomerAccount, day: date) -> list[StatementLine]:
    """Everything up to that day, with the running balance."""
    lines = []
    balance = ZERO
    movements = Movement.objects.filter(**account.only).in_bulk()
    for entry in sorted(account.entries, key=lambda each: (each.day, not each.is_document, each.id)):
        if entry.day <= day:
            balance += entry.change
            own = None if entry.is_document else movements[entry.id]
            parts = [account.money(own.amount) if not entry.change else "", own.reference, own.reason] if own else []
            lines.append(
                StatementLine(entry, balance, " · ".join(part for part in parts if part and part != entry.label))
            )
    return lines


def context_of(account: CustomerAccount, day: date) -> dict[str, Any]:
    position = account.position(day)
    concepts = RATERS[account.utility.regime].concepts
    unpaid: dict[tuple[bool, int, date], Decimal] = defaultdict(Decimal)
    for item in position.items:
        unpaid[item.entry.is_document, item.entry.id, item.due] += item.amount
    entries = {(each.is_document, each.id): each for each in account.entries}
    plan = entries[False, position.plan] if position.plan else None
    ways = ways_to_pay(account.utility, account.holding, ZERO, day)
    return {
        "account": account,
        "style": account.utility.style,
        "day": day,
        "position": position,
        "overdue": total_of(position.overdue(day)),
        "items": [(entries[key[:2]], url_of(entries[key[:2]]), key[2], amount) for key, amount in unpaid.items()],
        "lines": lines_of(account, day),
        "instalments": [
            (due, amount, total_of(item for item in position.items if item.plan and item.due == due))
            for due, amount in (instalments_of(plan) if plan else ())
        ],
        "one_offs": [
            (each, concepts[each.concept].label) for each in one_offs.waiting(**account.only).select_related("batch")
        ],
        "plan": plan,
        "written_off": written_off(each for each in account.entries if each.day <= day),
        "ways": ways,
        "reference": ways.reference,
        "qr": qr_code(account.reference),
    }


def xlsx_of(account: CustomerAccount, day: date) -> bytes:
    context = context_of(account, day)
    moved = [
        (line.entry.day, line.entry.label, line.kind, line.remark, line.charge, line.credit, line.balance)
        for line in context["lines"]
    ]
    header = (_("Date"), _("Document"), _("Type"), _("Detail"), _("Charges"), _("Credits"), _("Balance"))
    unpaid = [(entry.label, entry.day, due, amount) for entry, _url, due, amount in context["items"]]
    return workbook(
        [
            Sheet(_("Statement of account"), header, moved),
            Sheet(_("Unpaid"), (_("Document"), _("Issue date"), _("Due date"), _("Unpaid")), unpaid),
        ]
    )
