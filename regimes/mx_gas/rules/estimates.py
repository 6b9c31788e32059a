"""Anexo D: when a missed reading may be estimated (§5), and how (§7)."""

import json
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, takewhile

from regime_kit.rules import Message, Period, Sourced, Table, add_months, pack, rounded, trimmed, unpack
from regimes.mx_gas.rules import arima
from regimes.mx_gas.rules.terms import MONTHS

History = Sequence[tuple[Period, Decimal]]
RUNGS = {
    "arima": Message("Seasonal ARIMA (Anexo D §7.1)"),
    "last_year": Message("The same period of last year (Anexo D §7.2)"),
    "previous": Message("The previous period (Anexo D §7.3)"),
    "profile": Message("The load profile of Cuadro 1 (Anexo D §7.3)"),
}
MODEL_MONTHS = 48
MOST_MONTHS_FITTED = 72
LEAST_SHARE = Decimal("0.15")
DAYS_A_MONTH = Fraction(1461, 48)


@dataclass(frozen=True)
class Estimate:
    m3: Decimal
    rung: str
    # How it was reached, step by step.
    steps: Sequence[Message]
    basis: History = ()

    def to_text(self) -> str:
        basis = [[str(span.start), str(span.end), f"{m3:f}"] for span, m3 in self.basis]
        return json.dumps([f"{self.m3:f}", self.rung, [pack(step) for step in self.steps], basis])

    @classmethod
    def from_text(cls, text: str) -> "Estimate":
        m3, rung, steps, basis = json.loads(text)
        history = [(Period(*map(date.fromisoformat, days)), Decimal(used)) for *days, used in basis]
        return cls(Decimal(m3), rung, [unpack(step) for step in steps], history)

    def tables(self) -> list[Table]:
        steps = [(step,) for step in (*self.steps, Message("Estimate: %(m3)s m³.", m3=self.m3))]
        rows = [(span.start, span.last, m3) for span, m3 in self.basis]
        used = Table(Message("History used"), (Message("From"), Message("To"), "m³"), rows)
        return [Table(Message("Method of the estimate"), (RUNGS[self.rung],), steps), *([used] if rows else [])]


def months_of(first: date, day: date) -> int:
    """To the nearest month, since reading days drift."""
    return int(rounded((day - first).days / DAYS_A_MONTH, 0))


def objection(day: date, *, read: Collection[date], missed: Collection[date], cycle: str) -> Message | None:
    """§5: why the reading missed on that day may not be estimated, if it may not."""
    days = sorted({*read, *missed})
    allowed = list[date]()
    for before, each in pairwise(days):
        if each not in missed:
            continue
        recent = sum(months_of(earlier, each) < 12 for earlier in allowed)
        found = None
        if before in missed:
            found = Message(
                "The reading of %(day)s was missed too. Anexo D §5 allows no two estimates running.", day=before
            )
        elif allowed and months_of(days[0], before) < 12:
            found = Message("With under a year of history, Anexo D §5 allows one estimate, and it was used.")
        elif recent >= (most := 2 if cycle == "bimonthly" else 4):
            found = Message("Anexo D §5 allows %(most)s estimates in twelve months, and they were used.", most=most)
        if each == day:
            return found
        allowed += [] if found else [each]
    return None


def estimate(span: Period, history: History, *, cycle: str, profile: Callable[[], Sourced]) -> Estimate:
    """`history` is the m³ billed up to the span's start. `profile` gives Cuadro 1's m³ a month."""
    if not history:
        monthly = profile()
        step = Message(
            "There is no history. The profile is %(m3)s m³ a month. %(source)s",
            m3=monthly.value,
            source=monthly.citation,
        )
        return Estimate(trimmed(Fraction(monthly.value) * MONTHS[cycle], 3), "profile", [step])
    months = months_of(history[0][0].start, span.start)
    steps = [Message("Months of history: %(months)s.", months=months)]
    if months < 12 or not (year_ago := _last_year(span, history, cycle)):
        return Estimate(max(history[-1][1], Decimal(0)), "previous", steps, history[-1:])
    m3, basis = year_ago
    steps.append(Message("The same period of last year used %(m3)s m³.", m3=m3))
    if months < MODEL_MONTHS:
        return Estimate(m3, "last_year", steps, basis)
    series = _regular(history, cycle)
    season = int(12 / MONTHS[cycle])
    fit = arima.fit([used for _, used in series], season) if len(series) * MONTHS[cycle] >= MODEL_MONTHS else None
    if fit is None:
        return Estimate(
            m3, "last_year", [*steps, Message("No model fits: the series is flat, broken or does not converge.")], basis
        )
    steps.append(
        Message(
            "%(model)s gives %(m3)s m³. Ljung-Box p = %(independent)s and Jarque-Bera p = %(normal)s; each must be "
            "0.05 or more.",
            model=fit.model,
            m3=fit.forecast,
            independent=fit.ljung_box,
            normal=fit.jarque_bera,
        )
    )
    if not fit.holds:
        steps.append(Message("Its assumptions fail (§7.2.2)."))
    elif fit.forecast > m3:
        steps.append(Message("That is more than last year (§7.2.2 a)."))
    elif fit.forecast < LEAST_SHARE * m3:
        steps.append(Message("That is under 0.15 times last year's (§7.2.2 b)."))
    else:
        return Estimate(fit.forecast, "arima", steps, series)
    return Estimate(m3, "last_year", steps, series)


def _last_year(span: Period, history: History, cycle: str) -> tuple[Decimal, History] | None:
    """The period as it was billed. Where none lines up, as after a change of cycle, those days' share of each."""
    first = add_months(span.start, -12)
    end = add_months(span.end, -12)
    slack = MONTHS[cycle] * DAYS_A_MONTH * Fraction(2, 5)
    for each, m3 in history:
        if max(abs((each.start - first).days), abs((each.end - end).days)) <= slack:
            return max(m3, Decimal(0)), [(each, m3)]
    touched = [(each, m3) for each, m3 in history if each.start < end and first < each.end]
    total = sum(Fraction(m3) * (min(each.end, end) - max(each.start, first)).days / each.days for each, m3 in touched)
    return (max(rounded(total, 0), Decimal(0)), touched) if touched else None


def _regular(history: History, cycle: str) -> History:
    """The latest periods, back to the first that is not about one cycle long."""
    usual = MONTHS[cycle] * DAYS_A_MONTH
    latest = reversed(history[-int(MOST_MONTHS_FITTED / MONTHS[cycle]) :])
    return list(takewhile(lambda each: usual / 2 < each[0].days < usual * 3 / 2, latest))[::-1]
