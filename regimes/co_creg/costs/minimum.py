"""The minimum charge that a loss of demand allows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_UP, Context, Decimal
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase

from regime_kit.app import Typed, Utility, of_a_utility, worksheet
from regime_kit.rules import Column, Message, Name, Number, Period, Refused, Table, add_months, month_name, rounded
from regimes.co_creg import billed
from regimes.co_creg.costs.pages import submit
from regimes.co_creg.identity import CODE
from regimes.co_creg.imports.costs import MONTH
from regimes.co_creg.remuneration.records import study_of
from regimes.co_creg.rules.bill import LOSS, MINIMUM
from regimes.co_creg.rules.components import LOSS_LIMIT, PERIODS_COMPARED, demand_loss
from regimes.co_creg.rules.formulas import RECONSTRUCTED
from regimes.co_creg.rules.market import OWN
from regimes.co_creg.rules.terms import CIRCULAR


@dataclass(frozen=True)
class Minimum:
    tables: Sequence[Table]
    # As rows of `parameters`. There are none unless the loss allows the charge.
    records: Sequence[dict[str, Any]]


def work_out(utility: Utility, period: date, demand: Decimal | None, issued: date) -> Minimum:
    """`issued` is the month whose bills are raised."""
    months = [add_months(period, -ago) for ago in range(PERIODS_COMPARED, -1, -1)]
    kwh = {month: billed.kwh(utility, month) for month in months} | ({} if demand is None else {period: demand})
    if lacking := [month_name(month) for month in months if not kwh[month] and (month != period or demand is None)]:
        raise Refused(Message("No energy was billed for %(months)s.", months=", ".join(lacking)))
    loss = demand_loss(kwh[period], [kwh[month] for month in months[:-1]])
    rows: list[tuple[Any, ...]] = [(Message("%(label)s (%(unit)s)", label=LOSS, unit="%"), rounded(loss * 100))]
    tables = [
        Table(Message("Demand"), (Message("Period"), "kWh"), [(month_name(month), kwh[month]) for month in months])
    ]
    if loss <= LOSS_LIMIT:
        return Minimum(
            [*tables, Table(Message("Only a loss of over a fifth allows a minimum charge"), ("", ""), rows)], ()
        )
    charge = rounded(study_of(utility).market(OWN, issued).value(Name("Cf")))
    span = Period.month_of(issued)
    # Rounded up, so that a loss just over the limit stays over it.
    share = Context(prec=6, rounding=ROUND_UP).divide(*loss.as_integer_ratio())
    common = {
        "valid_from": span.start,
        "valid_until": span.last,
        "source": f"{CIRCULAR}: demanda de {month_name(period)}",
    }
    return Minimum(
        [*tables, Table(MINIMUM, ("", ""), [*rows, (Message("Base cost of the month"), charge)])],
        [{"name": "minimum_charge", "value": charge, **common}, {"name": "demand_loss", "value": share, **common}],
    )


@of_a_utility(MINIMUM, CODE)
def minimum(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    def work(typed: Typed) -> Minimum:
        return work_out(utility, typed["month"], typed["kwh"], typed["issued"])

    def apply(typed: Typed) -> Sequence[Message]:
        if not (records := work(typed).records):
            raise Refused(Message("Only a loss of over a fifth allows a minimum charge"))
        return submit(request, utility, "parameters", records)

    today = utility.today()
    return worksheet(
        request,
        title,
        utility,
        columns=[
            replace(MONTH, label=Message("Period")),
            Column(
                "kwh",
                Message("Its demand (kWh)"),
                Number(least=0),
                required=False,
                help=Message("If empty, what was billed."),
            ),
            replace(MONTH, name="issued", label=Message("For the bills issued in")),
        ],
        initial={"month": month_name(add_months(today, -1)), "issued": month_name(today)},
        work=lambda typed: work(typed).tables,
        hint=Message(
            "Circular 003: after losing over a fifth of its demand, a retailer may raise a bill to its updated base "
            "cost."
        ),
        action=(Message("Send for approval"), apply),
        warning=RECONSTRUCTED,
    )
