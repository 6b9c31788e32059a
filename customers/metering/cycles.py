"""How a period between readings compares with the contract's cycle. Pure Python."""

from datetime import date
from fractions import Fraction
from functools import lru_cache

from core.values.money import rounded
from core.values.periods import DAY, Period, add_months, months_between, months_in
from customers.facts import ContractFacts

MONTHS_IN_A_CYCLE = {"fortnightly": Fraction(1, 2), "monthly": Fraction(1), "bimonthly": Fraction(2)}
DAYS_A_MONTH = Fraction(1461, 48)
# By cycle: a reading sooner than this after its period opened is a check.
FEWEST_DAYS = {cycle: float(months * DAYS_A_MONTH * 3 / 4) for cycle, months in MONTHS_IN_A_CYCLE.items()}


def is_a_check(contract: ContractFacts, opened: date, day: date) -> bool:
    """Whether a reading on that day closes no period, because its own opened too recently."""
    if (day - opened).days >= FEWEST_DAYS[contract.terms_on(opened).cycle]:
        return False
    is_first = opened == contract.start or any(opened == restored for _, restored in contract.cuts)
    if is_first or is_final(contract, day):
        return False
    is_cut_off = any(day in cut for cut in contract.cuts)
    is_swap = any(meter.closes_period and meter.installed == day for meter in contract.meters)
    return not (is_cut_off or is_swap)


def is_final(contract: ContractFacts, day: date) -> bool:
    """The final reading is that of the day after the contract's last. One of the last day itself will also do."""
    return contract.end is not None and contract.end <= day <= contract.end + DAY


def months_billed(contract: ContractFacts, span: Period) -> Fraction:
    """How many times monthly charges and allowances apply."""
    if contract.cuts and contract.is_interrupted(span):
        supplied = contract.supplied(span)
        if supplied != [span] or not _is_whole_months(span):
            return months_in(supplied)
    if contract.terms_on(span.start).metering != "register":
        return months_in([span])
    if span.start == contract.start or is_final(contract, span.end):
        return Fraction(months_between(span.start, span.end)) if _is_whole_months(span) else months_in([span])
    return whole_cycles(contract, span)


def whole_cycles(contract: ContractFacts, span: Period) -> Fraction:
    """In months: the whole number of cycles nearest to the period's days, and at least one."""
    cycle = contract.terms_on(span.start).cycle
    months = _nearest(span.days, cycle)
    # Only a period that is billed already can end on a check, as when a move-out is undone. It may count for none.
    return months if months or is_a_check(contract, span.start, span.end) else MONTHS_IN_A_CYCLE[cycle]


@lru_cache(maxsize=1024)
def _nearest(days: int, cycle: str) -> Fraction:
    months = MONTHS_IN_A_CYCLE[cycle]
    return months * int(rounded(days / DAYS_A_MONTH / months, 0))


def _is_whole_months(span: Period) -> bool:
    return add_months(span.start, months_between(span.start, span.end)) == span.end
