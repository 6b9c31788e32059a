"""Counting what the quality indicators need, and showing them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from django.db.models import Count, Min, Q
from django.db.models.functions import TruncMonth

from regime_kit.app import (
    FAVOURABLE,
    REQUEST_TYPES,
    Contract,
    Document,
    Family,
    ServiceRequest,
    Utility,
    books,
    latest_revision,
)
from regime_kit.rules import Exact, Message, Period, Table, rounded
from regimes.co_creg import billed
from regimes.co_creg.claims import NATURES
from regimes.co_creg.models import Call
from regimes.co_creg.rules import quality
from regimes.co_creg.rules.quality import APPEAL, COMPLAINTS, IN_TIME, INDICATORS, MEDIA, Standard, Tally, Verdict

PLACES = 4
IS_A_DRAFT = Message("These are the indicators of CREG 701 038/2024, which is a draft.")
COUNTS = {
    "users": Message("Users at the end of the period"),
    "complaints": Message("Complaints received"),
    **{f"complaints:{code}": Message("· %(label)s", label=label) for code, label in COMPLAINTS.items()},
    "received": Message("Petitions, complaints, claims and appeals received"),
    **{f"received:{code}": Message("· %(label)s", label=label) for code, (label, _) in NATURES.items()},
    "appeals": Message("Appeals to the SSPD"),
    "appeals_won": Message("· %(label)s", label=Message("Decided for the user")),
    "calls": Message("Calls received"),
    "in_time": Message("· %(label)s", label=Message("Answered in time")),
    "abandoned": Message("· %(label)s", label=Message("Abandoned")),
    "returned": Message("· %(label)s", label=Message("Abandoned and returned")),
    "digital": Message("Claims answered by digital means"),
    "invoices": Message("Invoices issued"),
    "upheld": Message("Billing claims upheld"),
}


def first_month(utility: Utility) -> date | None:
    """With an invoice or a call."""
    days = (
        Document.objects.filter(utility=utility).aggregate(first=Min("issue_date"))["first"],
        Call.objects.as_of(latest_revision()).filter(utility=utility).aggregate(first=Min("date"))["first"],
    )
    return min((day.replace(day=1) for day in days if day), default=None)


def tallies(utility: Utility, span: Period) -> dict[date, Tally]:
    """For each of the span's months."""
    found = {month.start: Tally() for month in span.months()}
    for day, name, count in (*_of_requests(utility, span), *_by_nature(utility, span), *_of_calls(utility, span)):
        if day in span:
            found[day.replace(day=1)][name] += count
    for month, count in (
        billed.invoices(utility, span).values_list(TruncMonth("issue_date")).annotate(count=Count("pk")).order_by()
    ):
        found[month]["invoices"] = count
    # Before anything was recorded, no complaints is not a rate of zero.
    since = first_month(utility) or date.max
    served = {
        str(each.start): Count(
            "pk", filter=Q(start_date__lte=each.last) & (Q(end_date=None) | Q(end_date__gte=each.last))
        )
        for each in span.months()
        if each.start >= since
    }
    for month, count in Contract.objects.filter(utility=utility).aggregate(**served).items():
        found[date.fromisoformat(month)]["users"] = count
    return found


def _of_requests(utility: Utility, span: Period) -> Iterator[tuple[date, str, int]]:
    days = (span.start, span.last)
    claims = [code for code, each in REQUEST_TYPES.items() if each.family == Family.CLAIM]
    own = ServiceRequest.objects.filter(
        Q(received_date__range=days) | Q(closed_date__range=days), utility=utility, type__in=claims
    )
    for kind, channel, received, closed, outcome in own.values_list(
        "type", "channel", "received_date", "closed_date", "outcome"
    ).iterator():
        if kind in COMPLAINTS:
            yield from ((received, name, 1) for name in ("complaints", f"complaints:{kind}"))
        if kind == APPEAL:
            yield from ((received, "appeals", 1), (received, "appeals_won", int(outcome in FAVOURABLE)))
        elif closed and channel in MEDIA and outcome != ServiceRequest.Outcome.CANCELLED:
            for part in ("", f":{channel}"):
                yield from ((closed, f"digital{part}", 1), (closed, f"days{part}", (closed - received).days))
        if closed and kind == "billing_claim" and outcome in FAVOURABLE:
            yield closed, "upheld", 1


def _by_nature(utility: Utility, span: Period) -> Iterator[tuple[date, str, int]]:
    natures = {code: nature for nature, (_, codes) in NATURES.items() for code in codes}
    own = ServiceRequest.objects.filter(utility=utility, received_date__range=(span.start, span.last), type__in=natures)
    for month, kind, count in own.values_list(TruncMonth("received_date"), "type").annotate(Count("pk")).order_by():
        yield from ((month, name, count) for name in ("received", f"received:{natures[kind]}"))


def _of_calls(utility: Utility, span: Period) -> Iterator[tuple[date, str, int]]:
    latest = (
        Call.objects.as_of(latest_revision())
        .filter(utility=utility)
        .order_by("reference", "-batch__revision")
        .distinct("reference")
    )
    in_time = Q.create([Q(answered_by=by, seconds__lte=most) for by, most in IN_TIME.items()], Q.OR)
    counts = {
        "calls": Q(),
        "in_time": in_time,
        "abandoned": Q(answered_by=Call.Answer.NONE),
        "returned": Q(returned=True),
    }
    months = (
        Call.objects.in_force()
        .filter(pk__in=latest.values("pk"), withdraw=False, date__range=(span.start, span.last))
        .values_list(TruncMonth("date"))
    )
    for month, *found in months.annotate(
        **{f"{name}_count": Count("pk", filter=which) for name, which in counts.items()}
    ).order_by():
        yield from ((month, name, count) for name, count in zip(counts, found, strict=True))


def _shown(value: Exact | None) -> Any:
    return None if value is None else rounded(value, PLACES)


def tables_of(found: Mapping[date, Tally]) -> list[Table]:
    """The indicators and the counts behind them, for each month and for them all."""
    columns = [*found.values(), quality.total(list(found.values()))]
    header: Sequence[Message | str] = ("", *(f"{month:%m/%y}" for month in found), Message("Total"))
    rows = []
    for each in INDICATORS.values():
        rows.append((each.title, *(_shown(each.of(tally)) for tally in columns)))
        rows += [
            (
                Message("· %(label)s", label=label),
                *(
                    _shown(Fraction(tally[f"days:{code}"], count)) if (count := tally[f"digital:{code}"]) else None
                    for tally in columns
                ),
            )
            for code, label in (MEDIA.items() if each.is_days else ())
        ]
    counts = [(label, *(tally[name] for tally in columns)) for name, label in COUNTS.items()]
    return [Table(Message("Indicators"), header, rows), Table(Message("Counts"), header, counts)]


@dataclass(frozen=True)
class Evaluation:
    year: int
    base_year: int
    verdicts: Sequence[Verdict]
    is_over: bool

    @property
    def missed(self) -> int:
        return sum(each.is_missed for each in self.verdicts)

    def table(self) -> Table:
        base = Message("Base year, %(year)s", year=str(self.base_year))
        return Table(
            Message("Evaluation of %(year)s", year=str(self.year))
            if self.is_over
            else Message("Provisional evaluation of %(year)s", year=str(self.year)),
            ("", base, Message("Target"), Message("Value"), Message("Result")),
            [
                (each.indicator.title, *map(_shown, (each.base, each.target, each.value)), each.reason)
                for each in self.verdicts
            ],
        )


def evaluate(utility: Utility, year: int) -> Evaluation:
    """With the parameters in force as the year ends. For one still running, on its months so far. Raises `Refused`."""
    parameters = books.parameters(utility, latest_revision())
    whole = Period.year_of(date(year, 1, 1))
    span = whole.clip(whole.start, Period.month_of(utility.today()).last) or whole
    base_year = int(parameters.require("base_year", "", whole.last).value)
    first = int(found.value) if (found := parameters.at("quality_first_year", "", whole.last)) else base_year + 2
    entered: dict[str, dict[str, Fraction]] = defaultdict(dict)
    for name, scope, value in parameters.in_force(whole.last):
        entered[name][scope] = Fraction(value.value)
    standard = Standard(
        list(tallies(utility, Period.year_of(date(base_year, 1, 1))).values()),
        entered["quality_base"],
        entered["quality_target"],
        Fraction(parameters.require("quality_reduction", "", whole.last).value) * (year - first + 1)
        if year >= first
        else None,
    )
    months = list(tallies(utility, span).values())
    return Evaluation(
        year, base_year, [standard.judge(each, months) for each in INDICATORS.values()], utility.today() >= whole.end
    )
