"""What a regime says about accounts. Pure Python. The defaults suit a regulation that says nothing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from billing.values.lines import Line
from core.files.columns import Column, Number
from core.values.messages import Message, Refused
from core.values.periods import Period
from core.values.provenance import Sourced
from customers.facts import ContractFacts
from tariffs.catalogue import ParameterSpec
from tariffs.pliego import Pliego
from tariffs.timeline import ValueBook

LATE_INTEREST = "late_interest"
COLLECTION = "collection"
RECONNECTION = "reconnection"
RETURNED_CHEQUE = "returned_cheque"
CHARGE = "other_charges"
CREDIT = "other_credits"
UNTAXED = "untaxed_adjustments"
OUTAGE = "outage_compensation"
CONNECTION = "connection"
ADDITIONAL = "additional_services"
BACK_BILLING = "back_billing"
TIME_BARRED = "time_barred"
CONCEPTS = {
    LATE_INTEREST: Message("Late interest"),
    COLLECTION: Message("Collection charge"),
    RECONNECTION: Message("Cut-off and reconnection"),
    RETURNED_CHEQUE: Message("Charge for a returned cheque"),
    CONNECTION: Message("Connection"),
    BACK_BILLING: Message("Unauthorised use, estimated"),
    ADDITIONAL: Message("Additional services"),
    CHARGE: Message("Other charges"),
    CREDIT: Message("Other credits"),
    TIME_BARRED: Message("Not billed, as it is too late for a debit"),
    UNTAXED: Message("Adjustments that bear no tax"),
    OUTAGE: Message("Compensation for outages"),
}
MONTHLY_RATE = ParameterSpec(
    "late_interest_rate",
    Message("Late-interest rate, a month"),
    Message("fraction"),
    limits=Number(least=0, most=1),
    doubted_above=Decimal("0.1"),
    is_for_lateness=True,
)
TOLERANCE = ParameterSpec(
    "tolerance", Message("Largest shortfall that brings no fee or notice"), limits=Number(least=0)
)
POLICIES = (
    ParameterSpec("approval_limit", Message("Largest one-off, refund, void or write-off that needs no second person")),
    TOLERANCE,
    ParameterSpec(
        "plan_instalments",
        Message("Most instalments of a plan that needs no second person"),
        limits=Number(least=0, most=60, whole=True),
    ),
    ParameterSpec(
        "plan_down_payment",
        Message("Least down payment of a plan that needs no second person"),
        Message("fraction"),
        limits=Number(least=0, most=1),
    ),
    ParameterSpec("deposit_cap", Message("Largest deposit, by tariff"), scope=str),
    *(
        ParameterSpec(name, label, limits=Number(least=1, most=365, whole=True))
        for name, label in (
            ("reminder_days", Message("Days from the due date to a reminder")),
            ("notice_days", Message("Days from a notice's delivery to a cut-off")),
        )
    ),
)


def tolerance_on(parameters: ValueBook, day: date) -> Decimal:
    found = parameters.at(TOLERANCE.name, "", day)
    return found.value if found else Decimal(0)


@dataclass(frozen=True)
class CutOffRule:
    clause: str
    # How many invoices must be overdue.
    bills: int
    needs_notice: bool = True
    # Where a sum under an open claim is no ground for it: the clause that says so.
    spares_disputes: str = ""
    # It is spared for this many business days after a claim is turned down, and while orders of these types are open.
    days_to_contest: int = 0
    spared_by_orders: frozenset[str] = frozenset()


@dataclass(frozen=True)
class OutageBasis:
    contract: ContractFacts
    pliego_on: Callable[[date], Pliego]
    # Each invoiced period and its latest measures, oldest first.
    bills: Sequence[tuple[Period, Mapping[str, str]]]


class AccountRules:
    # The line whose base takes in the concepts above, but for the untaxed ones. Its rate must be the tax's.
    tax_concept = "vat"
    untaxed = frozenset({UNTAXED, OUTAGE})
    # By concept, where the regulation has one.
    clauses: Mapping[str, str] = {}
    # Nothing is late until this many days after its issue, whatever its due date.
    days_to_pay = 0
    # Which of the collection, reconnection and returned-cheque charges it allows.
    fees: frozenset[str] = frozenset()
    # None where the regulation gives the utility no right to cut supply off.
    cut_off: CutOffRule | None = None
    # The largest deposit, in mean monthly bills of the contract's tariff.
    deposit_months: int | None = None
    # The business days of written notice before a deposit is applied to debt, and their clause.
    deposit_notice: tuple[int, str] | None = None
    # The days from a document's issue within which it may be claimed against, and their clause.
    claim_window: tuple[int, str] | None = None
    # What an outage's compensation is worked from. With none, the regime has no such compensation.
    outage_columns: Sequence[Column] = ()
    # The concepts that a whole month's interest leaves out.
    bear_no_interest: frozenset[str] = frozenset()
    # A day's rate, from the parameter `t`.
    rate_formula = "{t} ÷ 30"
    rate_label = MONTHLY_RATE.label
    rate_reading = Message("Each late day bears 1/30 of the monthly rate in force that day.")

    def extra_notice_days(self, attributes: Mapping[str, str]) -> int:
        """How much longer than others a contract with these attributes has, between a notice and a cut-off."""
        return 0

    def citing(self, line: Line, tariff: str, pliego: Pliego) -> Line:
        """One of the account's lines. Where a resolution sets its price, the regime has it cite that."""
        return line

    def daily_rate(self, parameters: ValueBook, day: date) -> tuple[Fraction, Sourced]:
        """Raises `Refused` if the rate is not known."""
        found = parameters.require(MONTHLY_RATE.name, "", day)
        return Fraction(found.value) / 30, found

    def daily_rate_for(self, parameters: ValueBook, tariff: str, day: date) -> tuple[Fraction, Sourced]:
        """For a regime in which it depends on the class of user."""
        return self.daily_rate(parameters, day)

    def charges_a_whole_month(self, parameters: ValueBook, day: date) -> bool:
        """Whether an invoice of that day, if it is paid late, bears one month's interest instead of each day's."""
        return False

    def whole_month_rate(self, parameters: ValueBook, day: date) -> Sourced | None:
        """None if it does not. Raises `Refused` if the rate is not known."""
        return parameters.require(MONTHLY_RATE.name, "", day) if self.charges_a_whole_month(parameters, day) else None

    def fee(self, concept: str, tariff: str, pliego: Pliego) -> Sourced | None:
        """None if it is not charged. Raises `Refused` if it is, and its amount is not known."""
        if concept not in self.fees:
            return None
        return pliego.published.require(concept, tariff, pliego.day)

    def outage(self, stated: Mapping[str, Any], basis: OutageBasis) -> tuple[Decimal, Message]:
        """What the customer is owed for an outage, and how that was worked out. Raises `Refused`."""
        raise Refused(Message("This regime has no compensation for outages."))
