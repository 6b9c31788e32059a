"""§1.6.2.5 and §3.2.7–3.2.9: the month's bill for distribution alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from regime_kit.rules import (
    ContractFacts,
    Explanation,
    Held,
    Input,
    Line,
    Message,
    Origin,
    Period,
    Problem,
    Rating,
    Table,
    Worksheet,
    months_in,
    name_days,
)
from regimes.mx_gas.rules import common, daily
from regimes.mx_gas.rules.prices import Prices, Rate
from regimes.mx_gas.rules.terms import Service, clause

ABOVE = Decimal("1.05")
BELOW = Decimal("0.95")
OVERRUN_FROM = Decimal("1.10")
TIMES = 5
# The balance's largest size against what was confirmed, and the factors for an excess and a shortfall.
BANDS = ((Decimal("0.05"), Decimal("1.00"), Decimal("1.00")), (Decimal("0.20"), Decimal("1.20"), Decimal("0.80")))
BEYOND = Decimal("1.40"), Decimal("0.60")
WARNING_SHARE = Decimal("0.20")
EXIT_DAYS = 30


@dataclass(frozen=True)
class Flow:
    confirmed: Decimal
    injected: Decimal
    delivered: Decimal
    origin: Origin

    @property
    def balance(self) -> Decimal:
        return self.delivered - self.injected


@dataclass(frozen=True)
class Month:
    contract: ContractFacts
    span: Period
    known: Mapping[date, Flow]
    prices: Prices
    issue_date: date
    # The balance was settled in cash up to this day.
    settled: date = date.min

    @cached_property
    def services(self) -> dict[date, Service]:
        return {day: Service.of(self.contract, day) for part in self.contract.supplied(self.span) for day in part}

    @cached_property
    def flows(self) -> dict[date, Flow]:
        if lacking := [day for day in self.services if day not in self.known]:
            cause = Message("No flow is on record for: %(days)s.", days=name_days(lacking))
            raise Held(Problem(cause, Message("Import the daily flows, and run again."), "daily_flows"))
        return {day: self.known[day] for day in self.services}

    @property
    def service(self) -> Service:
        return Service.of(self.contract, self.span.start)

    @cached_property
    def delivered(self) -> Decimal:
        return sum((each.delivered for each in self.flows.values()), Decimal(0))

    @cached_property
    def reserved(self) -> dict[date, Decimal]:
        return {day: each.reserved for day, each in self.services.items()}

    @property
    def yearly_gj(self) -> Fraction:
        return Fraction(self.service.yearly_gj or Fraction(self.delivered) / len(self.flows) * 365)

    def capacity_rate(self, day: date) -> Rate:
        return self.prices.charge("capacity", self.services[day], day, Fraction(sum(self.reserved.values())))

    def use_rate(self, day: date) -> Rate:
        return self.prices.charge("use", self.services[day], day, Fraction(self.delivered))

    @property
    def overruns(self) -> dict[date, Decimal]:
        """By day: what was taken above the tolerance, or less than nothing."""
        return {day: flow.delivered - OVERRUN_FROM * self.reserved[day] for day, flow in self.flows.items()}

    @property
    def unpriced_overrun(self) -> Decimal:
        """In GJ. A price list need not have the charge."""
        return sum((gj for day, gj in self.overruns.items() if gj > 0 and not self.overrun_rate(day)), Decimal(0))

    def overrun_rate(self, day: date) -> Rate | None:
        listed = self.prices.optional_charge("overrun", self.services[day], day)
        most = TIMES * self.capacity_rate(day).value
        return (
            Rate(most, Message("Five times the capacity charge, the most that §3.2.9 allows."))
            if listed and listed.value > most
            else listed
        )

    def table(self, quantities: Mapping[date, Decimal]) -> list[Table]:
        header = (Message("Day"), Message("Reserved"), Message("Confirmed"), Message("Injected"), Message("Delivered"))
        rows = [
            (day, self.reserved[day], flow.confirmed, flow.injected, flow.delivered, gj, flow.origin)
            for day, gj in quantities.items()
            for flow in [self.flows[day]]
        ]
        return [Table(Message("Day by day"), (*header, Message("GJ counted"), Message("Source")), rows)]


def rate(month: Month, sheet: Worksheet | None = None) -> Rating:
    """`sheet` has the distributor's own rows."""
    flows = month.flows
    prices = month.prices
    taken = {"gj": month.delivered, "delivered": month.delivered}
    if sheet and sheet.is_whole_supply:
        # An imbalance is gas bought or sold, whatever the tariff.
        return common.closed(Rating(month.span, imbalance(month), (), taken), sheet, prices, month.issue_date)
    delivered = {day: flow.delivered for day, flow in flows.items()}

    def line(
        concept: str,
        cited: str,
        gj: Mapping[date, Decimal],
        rate_on: Callable[[date], Rate | None],
        summary: Message,
        times: int = 1,
    ) -> list[Line]:
        counted = gj if concept in ("capacity", "use") else {day: each for day, each in gj.items() if each > 0}
        if not (pieces := daily.pieces_of(counted, rate_on)):
            return []
        return [
            daily.summed(
                concept, pieces, clause=clause(cited), summary=summary, times=times, tables=lambda: month.table(counted)
            )
        ]

    contract = month.contract
    whole = Period.month_of(month.span.start)
    served = contract.served(whole) or month.span
    days = common.service_days(contract, served, is_last=contract.end is not None and contract.end in whole)
    is_whole = days[0].start == served.start and sum(each.days for each in days) == served.days
    passed, parts = common.pass_through(delivered, 1, prices)
    lines = [
        common.service_charge(contract, days, Fraction(1) if is_whole else months_in(days), prices, "1.6.2.5"),
        *line(
            "capacity",
            "1.6.2.5",
            month.reserved,
            month.capacity_rate,
            Message("The capacity reserved each day, whether used or not."),
        ),
        *line("use", "1.6.2.5", delivered, month.use_rate, Message("The gas delivered.")),
        *line(
            "unauthorized",
            "3.2.8",
            {day: flow.delivered - ABOVE * flow.confirmed for day, flow in flows.items()},
            month.use_rate,
            Message("What was taken each day above 1.05 times the confirmed quantity, at five times the use charge."),
            TIMES,
        ),
        *line(
            "linepack",
            "3.2.8",
            {day: BELOW * flow.confirmed - flow.delivered for day, flow in flows.items()},
            month.use_rate,
            Message("What was left each day below 0.95 times the confirmed quantity, at five times the use charge."),
            TIMES,
        ),
        *line(
            "overrun",
            "3.2.9",
            month.overruns,
            month.overrun_rate,
            Message("What was taken each day above 1.10 times the reserved capacity. Only that part is penalised."),
        ),
        *imbalance(month),
        *passed,
        *exit_penalty(month),
    ]
    measures = {**taken, **parts, **common.negotiated(month.services)}
    rating = Rating(month.span, lines, common.notices(month.services, prices), measures, month)
    return common.closed(rating, sheet, prices, month.issue_date)


def cash_out(month: Month) -> Rating:
    """§3.2.7: the balance of the span alone, settled before the month ends."""
    notice = Message("The balance account is settled early, as the imbalance was not corrected after notice (§3.2.7).")
    return Rating(month.span, common.with_vat(imbalance(month), month.prices, month.issue_date), [notice], {}, month)


def factor_of(balance: Decimal, confirmed: Decimal) -> Decimal:
    excess, shortfall = next((factors for most, *factors in BANDS if abs(balance) <= most * confirmed), BEYOND)
    return excess if balance > 0 else shortfall


def imbalance(month: Month) -> list[Line]:
    flows = {day: flow for day, flow in month.flows.items() if day > month.settled}
    if not (balance := sum(each.balance for each in flows.values())):
        return []
    confirmed = sum((each.confirmed for each in flows.values()), Decimal(0))
    pieces = daily.pieces_of(dict.fromkeys(flows, Decimal(1)), lambda day: month.prices.gas("acquisition", day))
    price = daily.cost_of(pieces) / len(flows)
    factor = factor_of(Decimal(balance), confirmed)

    def explain() -> Explanation:
        source = pieces[0].rate.source if len(pieces) == 1 else Message("The mean of each day's price.")
        size = Message("By the size of the balance against the %(confirmed)s GJ confirmed.", confirmed=confirmed)
        return Explanation(
            Message(
                "The balance account: gas delivered less gas injected, billed if positive and credited if negative."
            ),
            "{B} × {P} × {f}",
            [
                Input("B", Message("Balance"), balance, "GJ", [each.origin for each in flows.values()]),
                Input("P", Message("Gas: acquisition"), price, "MXN/GJ", source),
                Input("f", Message("Factor"), factor, source=size),
            ],
            month.table({day: each.balance for day, each in flows.items()}),
            [
                Message(
                    "One factor applies to the whole balance: 1 up to 0.05 of the confirmed, 1.2 or 0.8 up to 0.20, "
                    "then 1.4 or 0.6."
                )
            ],
        )

    rate = price * Fraction(factor)
    return [
        Line.of(
            concept="imbalance",
            clause=clause("3.2.7"),
            quantity=balance,
            unit="GJ",
            rate=rate,
            exact=Fraction(balance) * rate,
            explain=explain,
        )
    ]


def exit_penalty(month: Month) -> Sequence[Line]:
    """§2.1.11."""
    if month.contract.attributes.get("early_exit") != "yes" or month.contract.end != month.span.last:
        return []
    last = max(month.services)
    pieces = daily.pieces_of({last: month.reserved[last]}, month.capacity_rate, EXIT_DAYS)
    summary = Message("Thirty days of the reserved capacity, at the last day's capacity charge.")
    return [daily.summed("exit_penalty", pieces, clause=clause("2.1.11"), summary=summary)]


def running_balance(flows: Mapping[date, Flow], settled: Sequence[date]) -> dict[date, Decimal]:
    """The balance account at the end of each day of one month. A cash-out empties it after its day."""
    found = {}
    balance = Decimal(0)
    for day in sorted(flows):
        found[day] = balance = balance + flows[day].balance
        balance = Decimal(0) if day in settled else balance
    return found
