"""The bill: energy, the subsidy or the contribution, any fixed charge, and the minimum."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from regime_kit.rules import (
    CUMULATIVE,
    EXPORT,
    LATEST,
    PARTLY_REACTIVE,
    ZERO,
    Exact,
    Explanation,
    Held,
    Input,
    Line,
    Message,
    Problem,
    Rating,
    Refused,
    RulesVersion,
    Sourced,
    Standing,
    Table,
    Usage,
    ValueBook,
    Worksheet,
    cited,
    fold,
    month_name,
    product,
    shares,
    trimmed,
)
from regimes.co_creg.rules import energy, reactive, self_generation
from regimes.co_creg.rules.changes import NO_USE_NO_CHARGE
from regimes.co_creg.rules.costs import Cost
from regimes.co_creg.rules.energy import Bill
from regimes.co_creg.rules.hourly import Hour
from regimes.co_creg.rules.strata import FITTED, Tariffs, cost_input
from regimes.co_creg.rules.terms import CIRCULAR, MEAN, PER_KWH, STYLE, SUBSIDISED, Service
from regimes.co_creg.rules.unusual_use import METERED

# By folded level and month.
HourlyCosts = Mapping[tuple[str, date], Sequence[Hour]]

REACTIVE_GAP = Problem(
    Message("Reactive energy is missing from some hours."),
    Message("Import them or estimate them, and run again."),
    "intervals",
)
CONCEPTS = {
    "energy": energy.ENERGY,
    **self_generation.CONCEPTS,
    "reactive": Message("Reactive energy over the limit"),
    "subsidy": Message("Subsidy"),
    "contribution": Message("Solidarity contribution"),
    "fixed": Message("Fixed charge"),
    "minimum": Message("Top-up to the minimum charge"),
}
SUBSISTENCE = Message("Subsistence use")
SUBSIDISED_TARIFF = Message("Subsidised tariff")
LOSS = Message("Loss of demand against the three periods before")
MINIMUM = Message("Minimum charge")
SECOND_HAND = Message("The subsidy or contribution rests on second-hand values, not checked against their legal texts.")


@dataclass(frozen=True)
class Circumstances:
    """What only some bills have."""

    rules: RulesVersion = LATEST
    # What the meter gave, where the mean is billed instead.
    unusual: Usage | None = None
    streak_of: reactive.StreakOf | None = None
    pool_prices: self_generation.PoolPrices = field(default_factory=dict)
    median_daily: Callable[[], Exact] = Decimal


USUAL = Circumstances()


def rate(
    service: Service,
    usage: Usage,
    *,
    tariffs: Tariffs,
    hours: HourlyCosts,
    prices: ValueBook,
    issue_date: date,
    notices: Sequence[Message] = (),
    cost: Cost | None = None,
    sheet: Worksheet | None = None,
    given: Circumstances = USUAL,
) -> Rating:
    """`cost` is a publication to suppose in place of the one that prevailed. `sheet` has the retailer's own rows."""
    if sheet:
        sheet.offer(
            allowance=lambda: _allowance(service, tariffs, usage.span.last).value,
            subsistence=lambda: product(sheet.value("allowance"), service.months),
            unit_cost=lambda: (cost or _prevailing(service, usage, tariffs)).applied,
            median_daily=given.median_daily,
            savings_factor=lambda: _savings_factor(service, tariffs, usage.span.last),
        )
        if sheet.is_whole_supply:
            return sheet.rating(notices=notices, measures=_of_the_service(service, given))
    cost = cost or _prevailing(service, usage, tariffs)
    bill = Bill(service, usage, cost, tariffs, hours.get((fold(cost.level), cost.month), ()), sheet, given.unusual)
    try:
        if service.pricing != MEAN and not bill.hours:
            raise Refused(
                Message(
                    "Level %(level)s has no hourly costs for %(month)s.", level=cost.level, month=month_name(cost.month)
                )
            )
        lines = [energy.energy(bill)]
    except Refused as refusal:
        raise Held(
            Problem(refusal.messages[0], Message("Import them, have them approved, and run again."), "hourly_costs")
        ) from None
    try:
        lines += self_generation.offset_lines(bill) if service.generator_kw else ()
        if reactive.is_by_the_hour(bill):
            solidarity, used = _solidarity(bill, lines)
            if PARTLY_REACTIVE in notices:
                raise Held(REACTIVE_GAP)
            lines += filter(None, [reactive.line_of(bill, given.streak_of)])
        else:
            lines += filter(None, [energy.reactive(bill)])
            solidarity, used = _solidarity(bill, lines)
        is_idle = not usage.total and given.rules.includes(NO_USE_NO_CHARGE)
        lines += filter(None, [solidarity, None if is_idle else _fixed(bill, prices)])
        lines += filter(None, [_minimum(bill, lines, issue_date)])
        if service.generator_kw:
            lines += filter(None, [self_generation.surplus_line(bill, given.pool_prices)])
            notices = [*notices, self_generation.SECOND_HAND]
        elif exported := usage.quantities.get(EXPORT):
            notices = [
                *notices,
                Message("%(kwh)s kWh were exported, and earn nothing: the contract states no generator.", kwh=exported),
            ]
    except Held:
        raise
    except Refused as refusal:
        raise _lacking(refusal) from None
    if solidarity and any(each.standing == Standing.SECOND_HAND for each in used):
        notices = [*notices, SECOND_HAND]
    measures: dict[str, Decimal | str] = {
        name: usage.quantities[name] for name in CUMULATIVE if name in usage.quantities
    }
    measures |= {"kwh": usage.total, **_of_the_service(service, given), "level": cost.level}
    if sheet:
        return sheet.rating(supply=lines, notices=notices, measures=measures, detail=bill)
    return Rating(usage.span, lines, notices, measures, bill)


def _of_the_service(service: Service, given: Circumstances) -> dict[str, Decimal | str]:
    measures: dict[str, Decimal | str] = {"months": trimmed(service.months)}
    if service.is_special:
        measures["special_area"] = "yes"
    if given.unusual:
        measures[METERED] = given.unusual.total
    return measures


def _savings_factor(service: Service, tariffs: Tariffs, day: date) -> Decimal:
    """1 outside the programme's months and classes."""
    found = tariffs.parameters.at("savings_F", service.tariff, day)
    return found.value if found else Decimal(1)


def _prevailing(service: Service, usage: Usage, tariffs: Tariffs) -> Cost:
    try:
        return tariffs.schedule[service.level].prevailing(usage.span)
    except Refused as refusal:
        cure = Message("Publish the unit cost, have it approved, and run again.")
        raise Held(Problem(refusal.messages[0], cure, "unit_costs")) from None


def _lacking(refusal: Refused) -> Held:
    cure = Message("Enter the value, have it approved, and run again.")
    return Held(*(Problem(cause, cure, "parameters") for cause in refusal.messages))


def subsistence(bill: Bill) -> Sourced:
    """For one month."""
    return _allowance(bill.service, bill.tariffs, bill.day)


def _allowance(service: Service, tariffs: Tariffs, day: date) -> Sourced:
    try:
        height = (
            "high" if service.altitude >= tariffs.parameters.require("subsistence_altitude", "", day).value else "low"
        )
        return tariffs.parameters.require("subsistence", f"subnormal_{height}" if service.is_subnormal else height, day)
    except Refused as refusal:
        raise _lacking(refusal) from None


def period_subsistence(bill: Bill) -> Exact:
    """The allowance for each month billed, unless the retailer's rows work it out otherwise."""
    if bill.sheet:
        return max(bill.sheet.value("subsistence"), ZERO)
    return product(subsistence(bill).value, bill.service.months)


def _solidarity(bill: Bill, above: Sequence[Line]) -> tuple[Line | None, list[Sourced]]:
    above = [line for line in above if line.concept != "export_charge"]
    if not sum(line.exact for line in above) > 0:
        return None, []
    if bill.service.tariff in SUBSIDISED:
        kwh = [(line.quantity or ZERO).copy_sign(line.amount) for line in above]
        return _subsidy(bill, sum(kwh, ZERO)), [subsistence(bill)]
    if not bill.service.contributes:
        return None, []
    share = bill.parameter("contribution")
    summary = Message("Strata 5 and 6, commerce and industry contribute on their energy, active and reactive.")
    label = Message("Contribution rate")
    if reactive.is_by_the_hour(bill):
        summary = Message(
            "Strata 5 and 6, commerce, industry and provisional services contribute on their active energy."
        )
    if bill.service.is_water_utility:
        part = bill.parameter("water_share")
        summary = Message("A water utility pays %(part)s of the rate of %(rate)s.", part=part.value, rate=share.value)
        share = replace(part, value=share.value * part.value)
    line = shares.share_of(
        above, share, concept="contribution", clause="Ley 142 de 1994", currency="COP", summary=summary, label=label
    )
    return line, [share]


def _subsidy(bill: Bill, billable: Decimal) -> Line | None:
    monthly = subsistence(bill)
    months = bill.service.months
    paid = bill.tariffs.subsidised(bill.cost, bill.service.tariff)
    kwh = min(billable, period_subsistence(bill))
    if not (relief := bill.cost.applied - paid.value):
        return None

    def explain() -> Explanation:
        source = Message("Worked out as below, and rounded to four decimals.") if paid.formula else [bill.cost.origin]
        behind = [cost_input(bill.cost), *paid.inputs]
        names = {each.symbol: each.symbol for each in behind}
        values = {each.symbol: STYLE.number(each.value) for each in behind}
        working = Table(
            SUBSIDISED_TARIFF,
            (Message("Formula"), Message("With its values"), Message("Value")),
            [(paid.formula.format_map(names), paid.formula.format_map(values), paid.value)],
        )
        limit = [
            Input("m", Message("Months in the billing cycle"), months),
            Input("CS", SUBSISTENCE, monthly.value, "kWh", monthly),
        ]
        workings: list[Table] = []
        if bill.sheet and bill.sheet.replaces("subsistence"):
            own, workings = bill.sheet.explained("CS", "subsistence")
            limit = [own]
        elif bill.sheet and bill.sheet.replaces("allowance"):
            limit[1], workings = bill.sheet.explained("CS", "allowance")
        return Explanation(
            Message("Strata 1 to 3 pay their subsistence use at the subsidised tariff, and the rest at the unit cost."),
            f"−min({{F}}; {' × '.join(f'{{{each.symbol}}}' for each in limit)}) × ({{CU}} − {{S}})",
            [
                Input("F", Message("Billable use, with any reactive excess"), billable, "kWh", bill.usage.origins),
                *limit,
                behind[0],
                Input("S", SUBSIDISED_TARIFF, paid.value, PER_KWH, source),
                *paid.inputs,
            ],
            [*workings, *([working] if paid.formula else []), *bill.cost_tables()],
            [FITTED] if paid.formula else [],
        )

    return Line.of(
        concept="subsidy",
        clause="Ley 1428 de 2010",
        quantity=kwh,
        unit="kWh",
        rate=-relief,
        exact=product(kwh, -relief),
        explain=explain,
    )


def _fixed(bill: Bill, prices: ValueBook) -> Line | None:
    if "fixed" not in prices.names:
        return None
    counted = Counter(prices.at("fixed", bill.service.tariff, day) for day in bill.usage.span)
    price = min(counted, key=lambda each: (-counted[each], each.value if each else 0))
    months = bill.service.months
    if price is None or not price.value:
        return None
    inputs = [
        Input("m", Message("Months in the billing cycle"), months),
        Input("C", CONCEPTS["fixed"], price.value, "COP", price),
    ]
    summary = Message("The fixed charge that the retailer still lists, as in force on most of the period's days.")
    return Line.of(
        concept="fixed",
        clause=cited(price, CIRCULAR),
        quantity=months,
        unit="month",
        rate=price.value,
        exact=product(months, price.value),
        explain=lambda: Explanation(summary, "{m} × {C}", inputs),
    )


def _minimum(bill: Bill, above: Sequence[Line], day: date) -> Line | None:
    least = bill.tariffs.parameters.at("minimum_charge", "", day)
    total = sum((line.amount for line in above), ZERO)
    if least is None or total >= least.value:
        return None
    loss = bill.tariffs.parameters.require("demand_loss", "", day)
    inputs = [
        Input("M", MINIMUM, least.value, "COP", least),
        Input("B", Message("Sum of the lines above"), total, "COP", shares.FROM_THIS_BILL),
        Input("L", LOSS, loss.value, source=loss),
    ]
    summary = Message("After losing over a fifth of its demand, a retailer may raise a bill to its updated base cost.")
    return Line.of(
        concept="minimum",
        clause=CIRCULAR,
        quantity=None,
        unit="",
        rate=None,
        exact=least.value - total,
        explain=lambda: Explanation(summary, "{M} − {B}", inputs),
    )
