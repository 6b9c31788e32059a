"""What contracts' earlier bills left: from their documents, or from their rating in the same run."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Min, Q, Sum

from billing.models import Document, DocumentLine, Hold, OpeningCredit, Run
from billing.rating.schedules import carried
from billing.rating.schedules.carried import NOTHING_YET, Taken
from billing.values.billing_period import BillingPeriod
from billing.values.lines import Rating
from billing.values.problems import Held, Problem
from core.models import Utility
from core.values.messages import Message
from core.values.money import ZERO
from core.values.periods import DAY, Period, add_months
from core.values.provenance import Origin
from tariffs.expressions import Name
from tariffs.schedules.names import LINE

# Most contracts have a bill this recent. Only the others are read from their start.
RECENT_MONTHS = 3
FROM_THE_LAST_BILL = Message("What the bill before this one left.")


class Left(NamedTuple):
    span: Period
    # By measure. None for a bill that is held.
    values: Mapping[str, Decimal] | None


class Opening(NamedTuple):
    day: date
    taken: Taken


class BilledBefore:
    """For some billing periods, in a fixed number of queries."""

    def __init__(self, utility: Utility, subjects: Sequence[BillingPeriod], revision: int, *, is_long: bool) -> None:
        """`is_long` if formulas read further back than the last bill."""
        self.utility = utility
        self.contracts = {each.contract.id for each in subjects}
        self.openings = openings_of(self.contracts, revision)
        first_keys: dict[int, date] = {}
        for each in sorted((each for each in subjects if not each.is_replay), key=lambda each: each.key):
            first_keys.setdefault(each.contract.id, each.key)
        since = date.min if is_long else add_months(min(first_keys.values(), default=date.max), -RECENT_MONTHS)
        self.bills = standing_bills(Q(contract__any=first_keys.keys(), period_key__gte=since))
        behind = {
            pk
            for pk, key in first_keys.items()
            if not any(bill.values for day, bill in self.bills[pk].items() if day < key)
        }
        self.bills.update(standing_bills(Q(contract__any=() if is_long else behind)))
        holds = Hold.objects.filter(contract__any=behind, stage=Run.Kind.BILL, closed_by=None)
        cancelled = Document.objects.filter(contract__any=behind, is_cancellation=True)
        # By contract: the first period that is known to be this system's to bill, though it has no bill.
        self.first_held: dict[int, date] = {}
        for rows in (holds, cancelled):
            for pk, key in rows.values_list("contract").annotate(Min("period_key")).order_by():
                self.first_held[pk] = min(key, self.first_held.get(pk, key))
        in_doubt = Hold.objects.filter(contract__any=first_keys.keys(), stage=Run.Kind.REBILL, closed_by=None)
        for pk, key in in_doubt.values_list("contract", "period_key"):
            if key in self.bills[pk]:
                self.bills[pk][key] = self.bills[pk][key]._replace(values=None)
        self._rated: dict[tuple[int, date], Rating] = {}
        self._amounts: dict[str, dict[tuple[int, date], Decimal]] = {}

    def note(self, subject: BillingPeriod, rating: Rating | None) -> None:
        """Later periods take this rating in place of the period's documents. None if it is held."""
        span = rating.span if rating else Period(subject.key - DAY, subject.key)
        if rating:
            self._rated[subject.contract.id, subject.key] = rating
        if rating is None or rating.lines:
            self.bills[subject.contract.id][subject.key] = Left(
                span, carried.left_by(rating.measures) if rating else None
            )
        else:
            self.bills[subject.contract.id].pop(subject.key, None)

    def balance(self, subject: BillingPeriod, name: str, span: Period) -> Taken:
        measure = carried.LEFT + name
        opening = max((each for each in self.openings[subject.contract.id, name] if each.day < span.end), default=None)
        if subject.is_replay:
            if measure_taken := subject.kept.get(carried.TAKEN + name):
                is_opening = opening and opening.taken.value == Decimal(measure_taken) and opening.day >= span.start
                return opening.taken if opening and is_opening else Taken(Decimal(measure_taken), FROM_THE_LAST_BILL)
            return opening.taken if opening else NOTHING_YET
        if opening and opening.day >= span.start:
            return opening.taken
        last = next((bill for bill in self._before(subject, span, opening) if measure in (bill.values or ())), None)
        if last and last.values and not (opening and opening.day >= last.span.end):
            return Taken(last.values[measure], FROM_THE_LAST_BILL)
        return opening.taken if opening else NOTHING_YET

    def kept(self, subject: BillingPeriod, name: Name, periods: int, span: Period) -> list[Decimal]:
        if subject.is_replay:
            return [Decimal(each) for each in subject.kept.get(f"{carried.RECALLED}{name}:{periods}", "").split()]
        earlier = self._before(subject, span, None)[:periods][::-1]
        measure = f"{carried.KEPT}{name}"
        if name.name != LINE:
            return [bill.values[measure] for bill in earlier if bill.values and measure in bill.values]
        pk = subject.contract.id
        keys = {bill.span: key for key, bill in self.bills[pk].items()}
        return [
            bill.values[measure] if bill.values and measure in bill.values else self._amount(pk, keys[bill.span], name)
            for bill in earlier
        ]

    def _amount(self, pk: int, key: date, line: Name) -> Decimal:
        """On a bill from before any formula asked for that line's history."""
        if rating := self._rated.get((pk, key)):
            return sum((each.amount for each in rating.lines if each.concept == line.scope), ZERO)
        if line.scope not in self._amounts:
            lines = DocumentLine.objects.filter(document__contract__any=self.contracts, concept=line.scope)
            sums = lines.values_list("document__contract", "document__period_key").annotate(Sum("amount")).order_by()
            self._amounts[line.scope] = {(contract, day): amount for contract, day, amount in sums}
        return self._amounts[line.scope].get((pk, key), ZERO)

    def _before(self, subject: BillingPeriod, span: Period, opening: Opening | None) -> list[Left]:
        """The latest first. Raises `Held` if the period before this one is still to be billed."""
        contract = subject.contract
        earlier = [bill for key, bill in sorted(self.bills[contract.id].items(), reverse=True) if key < subject.key]
        if earlier:
            between = Period(earlier[0].span.start, max(span.start, earlier[0].span.end)).clip(
                earlier[0].span.end, None
            )
            waits = earlier[0].values is None or bool(
                between and contract.served(between) and contract.supplied(between)
            )
        else:
            waits = self.first_held.get(contract.id, date.max) < subject.key or self._skips_its_first(subject, opening)
        if waits:
            cause = Message("It takes a balance from the period before it, which is held or not yet billed.")
            raise Held(Problem(cause, Message("Bill or rebill that period first, and run again.")))
        return earlier

    def _skips_its_first(self, subject: BillingPeriod, opening: Opening | None) -> bool:
        """An opening balance, or the utility's first period, says where billing here begins."""
        first_month = self.utility.first_period
        if opening is None and first_month is None:
            return False
        since = opening.day if opening else date.min
        return any(
            each.start and since <= each.start and each.month >= (first_month or date.min) for each in subject.rests_on
        )


def standing_bills(chosen: Q) -> defaultdict[int, dict[date, Left]]:
    """By contract and key: what each period's latest document left. A cancelled period has none."""
    found: defaultdict[int, dict[date, Left]] = defaultdict(dict)
    documents = Document.objects.filter(chosen).order_by("pk")
    for pk, key, first, last, measures, is_cancellation in documents.values_list(
        "contract", "period_key", "start_date", "last_date", "measures", "is_cancellation"
    ):
        if is_cancellation:
            found[pk].pop(key, None)
        else:
            found[pk][key] = Left(Period(first, last + DAY), carried.left_by(measures))
    return found


def openings_of(contracts: Collection[int], revision: int) -> defaultdict[tuple[int, str], list[Opening]]:
    """By contract and balance."""
    rows = OpeningCredit.objects.as_of(revision).filter(contract__any=contracts)
    latest = {row[:3]: row[3:] for row in rows.values_list("contract", "name", "date", "value", "batch", "file_row")}
    found = defaultdict(list)
    for (pk, name, day), (value, batch, file_row) in latest.items():
        if value is not None:
            found[pk, name].append(Opening(day, Taken(value, [Origin(batch, file_row)])))
    return found
