"""§3.2.9: giving a year's overrun penalties back to the firm users of distribution alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Min, Sum

from regime_kit.app import (
    Batch,
    Document,
    DocumentLine,
    Hold,
    OneOff,
    User,
    Utility,
    books,
    enter,
    in_spanish,
    latest_revision,
)
from regime_kit.rules import ZERO, Message, Period, Refused, Table, month_name, rounded, split
from regimes.mx_gas.rules.terms import TRANSPORT, Service
from regimes.mx_gas.transport.balances import transport_contracts
from regimes.mx_gas.transport.nominations import transport_days


@dataclass(frozen=True)
class Rebate:
    utility: Utility
    year: int
    penalties: Decimal
    costs: Decimal
    kept: Decimal
    # By contract code: the firm capacity summed over the year's days, and the rebate.
    shares: dict[str, tuple[Decimal, Decimal]]

    @property
    def reference(self) -> str:
        return f"3.2.9/{self.year}"

    @property
    def is_given(self) -> bool:
        own = OneOff.objects.filter(contract__utility=self.utility, reference=self.reference)
        return own.exclude(batch__status__in=Batch.VOID).exists()

    def tables(self) -> list[Table]:
        summary = [
            (Message("Overrun penalties billed"), self.penalties),
            (Message("Costs that the overruns caused"), self.costs),
            (Message("Kept for capacity that these users did not reserve"), self.kept),
            (Message("To give back"), sum((amount for _, amount in self.shares.values()), ZERO)),
        ]
        header = (Message("Contract"), Message("Firm capacity (GJ in the year)"), Message("Rebate"))
        return [
            Table(Message("Summary"), (Message("Concept"), "MXN"), summary),
            Table(Message("By contract"), header, [(code, *share) for code, share in self.shares.items()]),
        ]


def work_out(utility: Utility, year: int, *, costs: Decimal, keeps_share: bool) -> Rebate:
    days = Period.year_of(date(year, 1, 1))
    weights = {}
    lines = DocumentLine.objects.filter(document__utility=utility, document__period__year=year, concept="overrun")
    penalties = lines.aggregate(total=Sum("amount", default=ZERO))["total"]
    for contract in transport_contracts(utility):
        services = (Service.of(contract, day) for day in contract.served(days) or ())
        if reserved := sum(each.reserved for each in services if each.modality == TRANSPORT and each.is_firm):
            weights[contract.code] = Decimal(reserved)
    if not weights:
        raise Refused(Message("Nobody had firm capacity reserved in %(year)s.", year=str(year)))
    net = given = max(penalties - costs, ZERO)
    if keeps_share:
        pliego_on = books.pliegos(utility, latest_revision())
        system = sum(pliego_on(day).parameter("system_capacity").value for day in days)
        given = rounded(Fraction(net) * min(Fraction(sum(weights.values())) / Fraction(system), Fraction(1)))
    amounts = split(given, list(weights.values()))
    return Rebate(
        utility,
        year,
        penalties,
        costs,
        net - given,
        {code: (weights[code], amount) for code, amount in zip(weights, amounts, strict=True)},
    )


def _unbilled(utility: Utility, year: int) -> Iterator[Message]:
    """Each month of distribution alone that has no invoice, from the utility's first."""
    invoices = Document.objects.filter(utility=utility, kind="invoice", period__year__lte=year)
    first = max(invoices.aggregate(first=Min("period"))["first"] or date.min, date(year, 1, 1))
    for contract in transport_contracts(utility):
        billed = set(invoices.filter(contract=contract.id).values_list("period", flat=True))
        for month in Period(first, date(year + 1, 1, 1)).months():
            if month.start not in billed and transport_days(contract, month.start):
                yield Message(
                    "%(contract)s is not billed for %(month)s.", contract=contract.code, month=month_name(month.start)
                )


@transaction.atomic
def give(rebate: Rebate, *, today: date, author: User | None) -> Batch:
    """As credits on each user's next bill. A reference counts once, so a year cannot be given twice."""
    if (
        today.year <= rebate.year
        or Hold.objects.filter(
            utility=rebate.utility,
            period__year=rebate.year,
            closed_by=None,
            voucher=None,
            contract__code__in=rebate.shares,
        ).exists()
    ):
        raise Refused(Message("The year is not over, or some of its bills are held."))
    if unbilled := next(_unbilled(rebate.utility, rebate.year), None):
        raise Refused(unbilled)
    reason = in_spanish(Message("Rebate of the overrun penalties of %(year)s (§3.2.9)", year=str(rebate.year)))
    rows = [
        {"contract": code, "amount": -amount, "reason": reason, "reference": rebate.reference}
        for code, (_, amount) in rebate.shares.items()
        if amount
    ]
    if rebate.is_given or not rows:
        raise Refused(Message("There is nothing to give back, or it has been given."))
    return enter("one_offs", *rows, utility=rebate.utility, author=author, comment=reason)
