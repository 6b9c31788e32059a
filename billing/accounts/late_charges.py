"""Late interest and the collection charge. Pure Python.

A bill charges what has accrued by its day, less what had accrued by the last bill's day as it was known then. Usually
that is just the days between. But a payment that comes to light late gives its interest back, and a returned one brings
it on.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from billing.accounts import whole_month_interest
from billing.accounts.allocation import Position, is_never_late, position_on
from billing.accounts.transactions import INVOICE, OPENING, Transaction, in_effect
from billing.accounts.whole_month_interest import WholeMonthInterest
from billing.values.account_rules import COLLECTION, CONCEPTS, LATE_INTEREST, AccountRules
from billing.values.lines import Explanation, Input, Line, Table
from billing.values.problems import Held, Problem
from core.values.messages import Message, Refused
from core.values.money import Exact
from core.values.periods import DAY
from core.values.provenance import Sourced
from core.values.value_class import value_class
from tariffs.pliego import Pliego

MOST_TERMS = 8
NO_COMPOUNDING = Message("Interest bears no interest. A part payment settles a bill's interest before the rest of it.")


@value_class
class LateDay:
    day: date
    debt: str
    # Unpaid that morning, less what an earlier bill took to be.
    base: Decimal
    rate: Fraction
    source: Sourced
    is_revision: bool


class LateCharges:
    """`before` and `last_day` are what the last bill knew of, and its day. Nothing counts before `since`."""

    def __init__(
        self,
        *,
        now: Sequence[Transaction],
        day: date,
        before: Sequence[Transaction],
        last_day: date | None,
        since: date,
        whole_month: WholeMonthInterest | None = None,
        tolerance_on: Callable[[date], Decimal] = lambda due_date: Decimal(0),
    ) -> None:
        self.tolerance_on = tolerance_on
        self.whole_month = whole_month
        self.moments = (now, day), (before, last_day or date.min)
        self.last_day = last_day or date.min
        self.since = since
        self.now = position_on(now, day)
        self.before = Position() if is_never_late(before, self.last_day) else position_on(before, self.last_day)
        known_now = {(each.key, each.value_day) for each in in_effect(now, day)}
        known_before = {(each.key, each.value_day) for each in in_effect(before, self.last_day)}
        changed_days = [value_day for _, value_day in known_now ^ known_before]
        # Up to the last bill's day, or to the earliest change since, both bills see the same.
        last_day_alike = min([self.last_day, *changed_days])
        self.first = max(since, last_day_alike + DAY)

    def _bases(self) -> dict[tuple[date, str], Decimal]:
        """By day and debt: what was unpaid that morning, less what the last bill took to be."""
        bases: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
        for position, sign in ((self.now, 1), (self.before, -1)):
            for late_days, item, unpaid in position.lateness:
                if not item.bears_interest or (self.whole_month and self.whole_month.covers(item.entry)):
                    continue
                for day in late_days.clip(self.first, None) or ():
                    bases[day, item.entry.label] += sign * unpaid
        return bases

    def interest(self, rules: AccountRules, daily_rate: Callable[[date], tuple[Fraction, Sourced]]) -> Line | None:
        days = []
        for (day, debt), base in sorted(self._bases().items()):
            if not base:
                continue
            try:
                rate, source = daily_rate(day)
            except Refused as refusal:
                raise Held(Problem.of_a_parameter(refusal.messages[0], day)) from None
            days.append(LateDay(day, debt, base, rate, source, is_revision=day <= self.last_day))
        if not days:
            return None
        line = Line.of(
            concept=LATE_INTEREST,
            clause=rules.clauses.get(LATE_INTEREST, ""),
            quantity=None,
            unit="",
            rate=None,
            exact=_interest_of(days),
            explain=lambda: _explain_interest(days, rules),
        )
        return line if line.amount else None

    def fixed_interest(self, rules: AccountRules) -> Line | None:
        if self.whole_month is None:
            return None
        now, charged = (
            self.whole_month.sums(position.late_beyond(self.tolerance_on), known, day, self.since)
            for position, (known, day) in zip((self.now, self.before), self.moments, strict=True)
        )
        return whole_month_interest.line_of(now, charged, rules)

    def collection(self, rules: AccountRules, pliego: Pliego, tariff: str) -> Line | None:
        if COLLECTION not in rules.fees:
            return None
        late = self._late_invoices(self.now)
        charged = self._late_invoices(self.before)
        # A charge is given back for an invoice that turns out to have been paid in time.
        given_back = [(*invoice, -1) for key, invoice in charged.items() if key not in late]
        newly_late = [(*invoice, 1) for key, invoice in late.items() if key not in charged]
        rows = given_back + newly_late
        count = len(newly_late) - len(given_back)
        if not count:
            return None
        try:
            if (fee := rules.fee(COLLECTION, tariff, pliego)) is None:
                return None
        except Refused as refusal:
            raise Held(Problem.of_a_parameter(refusal.messages[0], pliego.day, "charges")) from None
        header = (Message("Invoice"), Message("Due date"), Message("Times"))
        return Line.of(
            concept=COLLECTION,
            clause=rules.clauses.get(COLLECTION, ""),
            quantity=count,
            unit="",
            rate=fee.value,
            exact=count * fee.value,
            explain=lambda: Explanation(
                Message("Once for each invoice that was not paid in full by its due date."),
                "{n} × {C}",
                [
                    Input("n", Message("Invoices paid late"), count),
                    Input("C", CONCEPTS[COLLECTION], fee.value, source=fee),
                ],
                [Table(Message("Invoices paid late"), header, rows)],
            ),
        )

    def _late_invoices(self, position: Position) -> Mapping[tuple[str, int], tuple[str, date]]:
        """By kind and id: the number, and the first due date that was missed."""
        found = {}
        for _, item, _ in reversed(position.late_beyond(self.tolerance_on).lateness):
            debt = item.entry
            # A debt that came in already late has had its charge.
            came_in_late = item.due < debt.day
            if debt.kind in (INVOICE, OPENING) and item.due + DAY >= self.since and not came_in_late:
                found[debt.kind, debt.id] = debt.label, item.due
        return found


def _interest_of(days: Sequence[LateDay]) -> Exact:
    """The sum of each day's base times its rate. Fractions are slow, so the bases of each rate are added first."""
    bases: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
    for each in days:
        bases[each.rate.as_integer_ratio()] += each.base
    return sum(Fraction(base) * Fraction(*rate) for rate, base in bases.items())


def _explain_interest(days: Sequence[LateDay], rules: AccountRules) -> Explanation:
    by_debt = sorted(days, key=lambda each: (each.debt, each.day))
    runs = [list(run) for _, run in groupby(by_debt, lambda each: (each.debt, each.base, each.source))]
    rates = {source: f"t{n}" for n, source in enumerate(dict.fromkeys(each.source for each in days), 1)}
    terms = []
    inputs = []
    for n, run in enumerate(runs, 1):
        span = Message("From %(first)s to %(last)s.", first=run[0].day, last=run[-1].day)
        terms.append(f"{{S{n}}} × {{d{n}}} × {rules.rate_formula.replace('{t}', f'{{{rates[run[0].source]}}}')}")
        inputs += [
            Input(f"S{n}", Message("Unpaid of %(debt)s", debt=run[0].debt), run[0].base),
            Input(f"d{n}", Message("Late days"), len(run), source=span),
        ]
    if len(runs) > MOST_TERMS:
        terms = ["{I}"]
        inputs = [Input("I", Message("Sum of the days below"), sum(Fraction(each.base) * each.rate for each in days))]
    revised = Message("Revises an earlier bill")
    rows = [
        (
            each.day,
            each.debt,
            each.base,
            each.rate,
            Fraction(each.base) * each.rate,
            revised if each.is_revision else None,
        )
        for each in days
    ]
    header = (Message("Day"), Message("Document"), Message("Unpaid that morning"), Message("Daily rate"))
    return Explanation(
        Message(
            "Each day after the due date, up to the day of payment, bears interest on what was unpaid that morning."
        ),
        " + ".join(terms),
        [*inputs, *(Input(symbol, rules.rate_label, each.value, source=each) for each, symbol in rates.items())],
        [Table(Message("Day by day"), (*header, Message("Interest"), ""), rows)],
        [rules.rate_reading, NO_COMPOUNDING],
    )
