"""The draft's six indicators of commercial quality (annex, chapter 3), and their yearly evaluation."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from regime_kit.rules import Message
from regimes.co_creg.rules.outliers import Fences

# What was counted in a month or a year. A name with a colon is a part of the count before it.
Tally = Counter[str]

# §3.2.1.1's five typologies, by type of request.
COMPLAINTS = {
    "meter_claim": Message("Complaint about a change of meter"),
    "suspension_refused": Message("Complaint about a refused suspension"),
    "other_claim": Message("Administrative complaint"),
    "suspension_claim": Message("Complaint about a suspension or cut-off"),
    "termination_claim": Message("Complaint about the end of a contract"),
}
APPEAL = "appeal"
# §3.2.2.3's three media, by the channel of a request.
MEDIA = {"email": Message("Email"), "social": Message("Social networks"), "portal": Message("Portal")}
# §3.2.2.1: the seconds within which a call counts as answered in time.
IN_TIME = {"operator": 30, "machine": 20}
DAYS_TO_REPORT = 10


@dataclass(frozen=True)
class Indicator:
    code: str
    label: Message
    above: str
    below: str
    # Its values and targets are percentages, unless they are days.
    is_days: bool = False
    higher_is_better: bool = False
    # §3.3.1.1 sets its target. The others await a circular.
    falls_yearly: bool = False
    # With no cases there is nothing to measure, and nothing is missing.
    may_have_no_cases: bool = False

    @property
    def title(self) -> Message:
        return Message("%(label)s (%(unit)s)", label=self.label, unit=Message("days") if self.is_days else "%")

    def of(self, tally: Tally) -> Fraction | None:
        return (
            Fraction(tally[self.above] * (1 if self.is_days else 100), tally[self.below]) if tally[self.below] else None
        )


INDICATORS = {
    each.code: each
    for each in (
        Indicator("complaints", Message("Complaints per user"), "complaints", "users", falls_yearly=True),
        Indicator("answers", Message("Appeals won by the user"), "appeals_won", "appeals", may_have_no_cases=True),
        Indicator("calls", Message("Calls answered in time"), "in_time", "calls", higher_is_better=True),
        Indicator("abandoned", Message("Abandoned calls returned"), "returned", "calls", higher_is_better=True),
        Indicator(
            "digital",
            Message("Time to answer by digital means"),
            "days",
            "digital",
            is_days=True,
            may_have_no_cases=True,
        ),
        Indicator("billing", Message("Billing claims upheld per invoice"), "upheld", "invoices", falls_yearly=True),
    )
}


def total(months: Sequence[Tally]) -> Tally:
    """§3.3.2: the users are those of the last month."""
    summed = sum(months, Tally())
    summed["users"] = months[-1]["users"]
    return summed


def year_in_effect(month: date) -> int:
    """§3.3.3: a year's evaluation counts for twelve months from the February after it."""
    return month.year - (1 if month.month >= 2 else 2)


@dataclass(frozen=True)
class Verdict:
    indicator: Indicator
    value: Fraction | None
    base: Fraction | None
    target: Fraction | None
    is_missed: bool
    reason: Message


@dataclass(frozen=True)
class Standard:
    """What a year is held against."""

    base_months: Sequence[Tally]
    # By indicator: the base year's value where it was entered, and the targets set by circular.
    bases: Mapping[str, Fraction]
    targets: Mapping[str, Fraction]
    # How far under the base year's the two falling indicators must be. None before their first year.
    reduction: Fraction | None

    def judge(self, indicator: Indicator, months: Sequence[Tally]) -> Verdict:
        value = indicator.of(total(months))
        base = self.bases.get(indicator.code, indicator.of(total(self.base_months)))
        target = self.targets.get(indicator.code)
        falls = indicator.falls_yearly and self.reduction is not None
        if target is None and falls and base is not None:
            target = base * max(1 - (self.reduction or Fraction(0)), Fraction(0))

        def verdict(is_missed: bool, reason: Message) -> Verdict:
            return Verdict(indicator, value, base, target, is_missed, reason)

        if value is None:
            return (
                verdict(False, Message("No cases"))
                if indicator.may_have_no_cases
                else verdict(True, Message("Missed: no data"))
            )
        if target is None and falls:
            return verdict(True, Message("Missed: no data for the base year"))
        if self._is_outlying(indicator, value, len(months)):
            return verdict(True, Message("Missed: an outlier against the base year"))
        if target is None:
            return verdict(
                False, Message("No target yet") if indicator.falls_yearly else Message("Its target awaits a circular")
            )
        is_met = value >= target if indicator.higher_is_better else value <= target
        return verdict(not is_met, Message("Met") if is_met else Message("Missed"))

    def _is_outlying(self, indicator: Indicator, value: Fraction, months: int) -> bool:
        """Among the base year's months. Complaints add up over a year, so they are compared by the month."""
        monthly = value / months if indicator.below == "users" else value
        known = [found for each in self.base_months if (found := indicator.of(each)) is not None]
        fences = Fences.of([*known, monthly])
        # Months that are nearly all alike give no scale to measure by.
        return fences.low < fences.high and fences.excludes(monthly)
