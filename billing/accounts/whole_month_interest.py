"""Late interest as one fixed sum: a month's rate on the invoice, however late it is paid. Pure Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.accounts.allocation import Position
from billing.accounts.transactions import INVOICE, Transaction, in_effect
from billing.values.account_rules import LATE_INTEREST, MONTHLY_RATE, AccountRules
from billing.values.lines import Explanation, Input, Line, Table
from core.values.messages import Message
from core.values.money import ZERO, rounded
from core.values.periods import DAY
from core.values.provenance import Sourced

READING = Message(
    "The distributor chose this way. It is inferred from real bills: once for each invoice, on its total without the "
    "lighting levy or earlier interest."
)


class FixedSum(NamedTuple):
    number: str
    base: Decimal
    rate: Sourced

    @property
    def amount(self) -> Decimal:
        return rounded(self.base * self.rate.value)


@dataclass(frozen=True)
class WholeMonthInterest:
    # Takes an invoice's issue date. None if its interest goes by the day. May raise `Held`.
    rate_on: Callable[[date], Sourced | None]
    # By document: the lines that bear no such interest.
    spared: Mapping[int, Decimal]

    def covers(self, debt: Transaction) -> bool:
        return debt.kind == INVOICE and self.rate_on(debt.day) is not None

    def sums(self, position: Position, known: Sequence[Transaction], day: date, since: date) -> dict[int, FixedSum]:
        """By invoice, for each that was not paid in full by its due date. Its credit notes lower its base."""
        found = {}
        for _, item, _ in position.lateness:
            invoice = item.entry
            if invoice.kind == INVOICE and item.due + DAY >= since and (rate := self.rate_on(invoice.day)):
                notes = [
                    each for each in in_effect(known, day) if each.is_correcting_credit and each.follows == invoice.id
                ]
                base = sum(
                    (each.change - self.spared.get(each.id, ZERO) for each in (invoice, *notes)), -invoice.interest
                )
                found[invoice.id] = FixedSum(invoice.label, max(base, ZERO), rate)
        return found


def line_of(now: Mapping[int, FixedSum], charged: Mapping[int, FixedSum], rules: AccountRules) -> Line | None:
    """What is due now, less what earlier bills charged for the same invoices."""
    changes = [
        (each, sign)
        for sums, other, sign in ((charged, now, -1), (now, charged, 1))
        for invoice, each in sums.items()
        if other.get(invoice) != each
    ]
    if not (amount := sum((sign * each.amount for each, sign in changes), ZERO)):
        return None

    def explain() -> Explanation:
        header = (Message("Invoice"), Message("Base"), MONTHLY_RATE.label, Message("Interest"), Message("Source"))
        rows = [
            (each.number, each.base, each.rate.value, sign * each.amount, each.rate.origin) for each, sign in changes
        ]
        return Explanation(
            Message("One whole month's interest on each invoice that was not paid in full by its due date."),
            "{A}",
            [Input("A", Message("Sum of the amounts below"), amount)],
            [Table(Message("Invoices paid late"), header, rows)],
            [READING],
        )

    clause = rules.clauses.get(LATE_INTEREST, "")
    return Line.of(
        concept=LATE_INTEREST, clause=clause, quantity=None, unit="", rate=None, exact=amount, explain=explain
    )
