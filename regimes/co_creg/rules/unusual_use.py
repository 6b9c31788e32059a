"""Ley 142, arts. 146 and 149, and CREG 105 007/2024, known second-hand: averaged and unusual use."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from statistics import mean, median, pvariance

from regime_kit.rules import ContractFacts, Held, Message, Period, Problem, Usage, is_band, months_billed, rounded

# Earlier periods and their kWh, oldest first.
Periods = Sequence[tuple[Period, Decimal]]

SWITCH = Message("1 to bill the mean while an unusual use is investigated")
# A bill's measure: the kWh that the meter gave, where the mean was billed instead.
METERED = "metered_kwh"
MONTHS = 12
DEVIATIONS = 3
AVERAGED_TWICE = Problem(
    Message("Ley 142, art. 146 allows a period to be averaged only once, and the one before had no real reading."),
    Message("Enter a real reading, and run again."),
    "readings",
)


def require_a_real_reading(usage: Usage) -> None:
    """At one end of the period, at least."""
    legs = [leg for leg in usage.legs if leg.before and (leg.register == "kwh" or is_band(leg.register))]
    if legs and all(leg.before and leg.before.is_estimate and leg.after.is_estimate for leg in legs):
        raise Held(AVERAGED_TWICE)


def last_year(contract: ContractFacts, periods: Periods, span: Period) -> Periods:
    """The periods that make up the twelve months before the span. Empty unless all are there, and whole."""
    months = Fraction(0)
    for count, (period, _) in enumerate(reversed(periods), 1):
        months += (own := months_billed(contract, period))
        if own.denominator != 1:
            break
        if months >= MONTHS:
            year = periods[-count:]
            spans = [*(each for each, _ in year), span]
            return year if all(one.end == other.start for one, other in pairwise(spans)) else ()
    return ()


def _daily(periods: Periods) -> list[Fraction]:
    """Scaling each to 30 days, as the rule does, would multiply both sides of its test alike."""
    return [Fraction(kwh) / period.days for period, kwh in periods]


def median_daily(periods: Periods) -> Fraction:
    return median(_daily(periods)) if periods else Fraction(0)


def at_the_mean(usage: Usage, year: Periods) -> Usage | None:
    """The use to bill instead, if this one is over the year's mean plus three standard deviations."""
    if not year:
        return None
    usual = mean(daily := _daily(year))
    above = Fraction(usage.total) / usage.span.days - usual
    # Squared, so that no root is rounded.
    if above <= 0 or above**2 <= DEVIATIONS**2 * pvariance(daily):
        return None
    kwh = rounded(usual * usage.span.days, 3).normalize() + 0
    share = kwh / usage.total
    bands = {name: rounded(value * share, 3) for name, value in usage.quantities.items() if is_band(name)}
    read = usage.by_hour
    return replace(
        usage,
        quantities={**usage.quantities, **bands, "kwh": kwh},
        findings=[each for each in usage.findings if not each.is_unusual],
        by_hour=(lambda: [rounded(each * share, 3) for each in read()]) if read else None,
    )


def notice(metered: Usage, billed: Usage) -> Message:
    return Message(
        "The meter gave %(metered)s kWh, far above the last twelve months. Their mean, %(billed)s kWh, is billed while "
        "the cause is investigated (Ley 142, art. 149). Any difference is settled afterwards.",
        metered=metered.total,
        billed=billed.total,
    )
