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

from billing.accounts.rules import COLLECTION, CONCEPTS, LATE_INTEREST, AccountRules
from billing.accounts.settling import INVOICE, OPENING, Entry, Standing, in_effect, is_never_late, standing_on
from billing.rating import Explanation, Held, Input, Line, Problem, Table
from core.immutable import immutable
from core.messages import Message, Refused
from core.periods import DAY
from core.provenance import Sourced
from tariffs.pliego import Pliego

MOST_TERMS = 8
NO_COMPOUNDING = Message("Interest bears no interest. A part payment settles a bill's interest before the rest of it.")


@immutable
class LateDay:
    day: date
    debt: str
    # Unpaid that morning, less what an earlier bill took to be.
    base: Decimal
    rate: Fraction
    source: Sourced
    is_revision: bool


class Lateness:
    """`before` and `last_day` are the entries known to the last bill, and its day. Nothing counts before `since`."""

    def __init__(
        self, *, now: Sequence[Entry], day: date, before: Sequence[Entry], last_day: date | None, since: date
    ) -> None:
        self.last_day, self.since = last_day or date.min, since
        self.now = standing_on(now, day)
        self.before = Standing() if is_never_late(before, self.last_day) else standing_on(before, self.last_day)
        new = {(each.is_document, each.id, each.value_day) for each in in_effect(now, day)}
        changed = [
            key[2]
            for key in new.symmetric_difference(
                [(each.is_document, each.id, each.value_day) for each in in_effect(before, self.last_day)]
            )
        ]
        # Nothing differs up to here.
        self.first = max(since, min([self.last_day, *changed]) + DAY)

    def interest(self, rules: AccountRules, daily_rate: Callable[[date], tuple[Fraction, Sourced]]) -> Line | None:
        bases: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
        for standing, sign in ((self.now, 1), (self.before, -1)):
            for span, item, unpaid in standing.lateness:
                for day in (item.bears_interest and span.clip(self.first, None)) or ():
                    bases[day, item.entry.label] += sign * unpaid
        days, by_rate = [], dict[tuple[int, int], Decimal]()
        for (day, debt), base in sorted(bases.items()):
            try:
                if base:
                    days.append(LateDay(day, debt, base, *daily_rate(day), day <= self.last_day))
                    rate = days[-1].rate.as_integer_ratio()
                    by_rate[rate] = by_rate.get(rate, 0) + base
            except Refused as refusal:
                raise Held(Problem.of_a_parameter(refusal.messages[0], day)) from None
        if not days:
            return None
        line = Line.of(
            concept=LATE_INTEREST,
            clause=rules.clauses.get(LATE_INTEREST, ""),
            quantity=None,
            unit="",
            rate=None,
            exact=sum(Fraction(base) * Fraction(*rate) for rate, base in by_rate.items()),
            explain=lambda: _explain_interest(days, rules),
        )
        return line if line.amount else None

    def collection(self, rules: AccountRules, pliego: Pliego, tariff: str) -> Line | None:
        if COLLECTION not in rules.fees:
            return None
        late, charged = self._late_invoices(self.now), self._late_invoices(self.before)
        rows = [
            (*found, 1 if pk in late else -1)
            for pk, found in {**charged, **late}.items()
            if (pk in late) != (pk in charged)
        ]
        if not (count := sum(row[-1] for row in rows)):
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

    def _late_invoices(self, standing: Standing) -> Mapping[tuple[str, int], tuple[str, date]]:
        return {
            (item.entry.kind, item.entry.id): (item.entry.label, item.due)
            for _, item, _ in reversed(standing.lateness)
            # A debt that came in already late has had its charge.
            if item.entry.kind in (INVOICE, OPENING) and item.due + DAY >= self.since and item.due >= item.entry.day
        }


def _explain_interest(days: Sequence[LateDay], rules: AccountRules) -> Explanation:
    by_debt = sorted(days, key=lambda each: (each.debt, each.day))
    runs = [list(run) for _, run in groupby(by_debt, lambda each: (each.debt, each.base, each.source))]
    rates = {source: f"t{n}" for n, source in enumerate(dict.fromkeys(each.source for each in days), 1)}
    terms, inputs = [], []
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
