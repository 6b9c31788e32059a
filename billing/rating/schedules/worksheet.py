"""One bill's rows, worked into lines and balances. Pure Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any

from billing.rating.citations import cited
from billing.rating.schedules import carried, explanation, true_up
from billing.rating.schedules.carried import Earlier, Taken
from billing.rating.schedules.readers import Reader, Stretch
from billing.values.lines import Balance, Explanation, Heading, Input, Line, Rating, Table, amount_of, closing_run
from core.values.messages import Message
from core.values.money import ZERO, trimmed
from core.values.provenance import Sourced, Standing
from customers.facts import ContractFacts
from customers.metering.usage import Usage
from tariffs.arithmetic import Value, multiply
from tariffs.expressions import Name, Past
from tariffs.schedules.checks import is_summed_above
from tariffs.schedules.names import TOTAL, register_of
from tariffs.schedules.rows import Row, Schedule, is_metered
from tariffs.schedules.rules import ScheduleRules

# Takes the schedule's lines that a tax falls on, and gives the tax's lines.
Tax = Callable[[Sequence[Line]], Sequence[Line]]

# Gives the worksheet of a tariff, if it has rows.
SheetOf = Callable[[str], "Worksheet | None"]

SAMPLE_RATES = Message("This bill uses sample rates, which are not the regulator's.")
UNVERIFIED = Message("This bill's tariff rests on second-hand values, not checked against their legal texts.")
NOTICES = {Standing.SAMPLE.value: SAMPLE_RATES, Standing.SECOND_HAND.value: UNVERIFIED}


class Worksheet:
    """A regime offers it its workings, and then hands it its own lines and taxes for the whole `rating`."""

    def __init__(
        self,
        *,
        contract: ContractFacts,
        tariff: str,
        usage: Usage,
        stretches: Sequence[Stretch],
        rules: ScheduleRules,
        is_whole_supply: bool,
        earlier: Earlier,
    ) -> None:
        self.contract = contract
        self.tariff = tariff
        self.usage = usage
        self.rules = rules
        self.is_whole_supply = is_whole_supply
        self.earlier = earlier
        self.offered: Mapping[str, Callable[[], Value | int]] = {}
        self.readers = [Reader(self, each) for each in stretches]
        self.balances: list[Balance] = []
        self.rows = _latest_rows(stretches)
        self._supply: Sequence[Line] = ()
        self._taxes: Mapping[str, Tax] = {}
        self._lines: dict[str, Sequence[Line]] = {}
        self._taken: dict[str, Taken] = {}
        self._measures: dict[str, Decimal | str] = {}
        self._made_up: Sequence[Line] = ()

    def offer(self, **workings: Callable[[], Value | int]) -> None:
        """Those that the regime's `ScheduleRules` declare. Each is called only if a formula reads it."""
        self.offered = workings

    def make_up_for(self, *, real: "Worksheet", estimated: "Worksheet") -> None:
        """Adds what an earlier period's rows come to on its real use, less what they did on an estimate."""
        real_lines, estimated_lines = real._own_lines(), estimated._own_lines()
        self._made_up = list(true_up.differences(real.usage.span, real=real_lines, estimated=estimated_lines))

    @property
    def reads_earlier_bills(self) -> bool:
        return any(reader.stretch.schedule.reads_earlier_bills for reader in self.readers)

    def replaces(self, *workings: str) -> bool:
        return any(Name(name) in reader.stretch.schedule.named for reader in self.readers for name in workings)

    def value(self, name: str | Name) -> Value:
        """Of a working: the schedule's, or else the regime's."""
        operand = Name(name) if isinstance(name, str) else name
        return self._mean([(reader, reader.value(operand)) for reader in self.readers])

    def explained(self, symbol: str, name: str) -> tuple[Input, list[Table]]:
        """For a regime's line that rests on a working."""
        reader = self.readers[-1]
        return explanation.input_of(self, reader, symbol, Name(name)), explanation.tables_of(self, reader, [Name(name)])

    def rating(
        self,
        *,
        supply: Sequence[Line] = (),
        taxes: Mapping[str, Tax] | None = None,
        notices: Sequence[Message] = (),
        measures: Mapping[str, Decimal | str] | None = None,
        detail: Any = None,
    ) -> Rating:
        """`supply` is the regime's own lines, and `taxes` is by concept. Raises `Held`."""
        self._supply = supply
        self._taxes = taxes or {}
        for line in supply:
            if line.concept in self.rows:
                raise explanation.clash(self.rows[line.concept])
        own = [*self._made_up, *self._own_lines()]
        levied = [line for concept in self._taxes for line in self._lines_of(concept)]
        untaxed = closing_run(own)
        lines = self.close([*supply, *own[:untaxed], *levied, *own[untaxed:]])
        self._carry()
        if not lines and self.rows and carried.left_by(self._measures):
            lines = [self._nothing_to_pay()]
        if self.is_whole_supply:
            self._measures |= {"tariff": self.tariff, **self.usage.quantities}
        notices = [*notices, *(each for each in self._notices() if each not in notices)]
        return Rating(self.usage.span, lines, notices, {**self._measures, **(measures or {})}, detail, self)

    def close(self, lines: Sequence[Line]) -> Sequence[Line]:
        for concept, row in self.rows.items():
            if row.closes_the_bill:
                others = [line for line in lines if line.concept != concept]
                # It rounds the whole bill, so it is never shared by days: the last day's row counts.
                reader = Reader(self, replace(self.readers[-1].stretch, days=self.usage.span))
                reader.values[TOTAL] = sum(map(amount_of, others), ZERO)
                lines = [*others, *self._work(concept, [reader])]
        return lines

    def amount_of(self, concept: str) -> Decimal:
        return sum(map(amount_of, self._lines_of(concept)), ZERO)

    def sum_above(self, row: Row, schedule: Schedule) -> Decimal:
        total = sum(map(amount_of, self._supply), ZERO)
        for each in schedule.rows.values():
            if each is row:
                break
            if is_summed_above(each):
                total += self.amount_of(each.concept)
        return total

    def taken(self, balance: str) -> Taken:
        if balance not in self._taken:
            self._taken[balance] = self.earlier.balance(balance, self.usage.span)
            self._measures[carried.TAKEN + balance] = self._taken[balance].value
        return self._taken[balance]

    def history(self, past: Past) -> list[Value]:
        span = self.usage.span
        if not is_metered(past.of):
            values = self.earlier.kept(past.of, past.periods, span)
            self._measures[f"{carried.RECALLED}{past.of}:{past.periods}"] = " ".join(f"{each:f}" for each in values)
            return list(values)
        periods = self.earlier.metered(past.periods, span)
        if register := register_of(past.of):
            return [used[register] for _, used in periods if register in used]
        return [Decimal(days.days) for days, _ in periods]

    def _own_lines(self) -> list[Line]:
        concepts = (concept for concept, row in self.rows.items() if not row.closes_the_bill)
        return [line for concept in concepts for line in self._lines_of(concept)]

    def _nothing_to_pay(self) -> Line:
        """A period with no line has no bill, and only a bill can leave a balance."""
        row = next(iter(self.rows.values()))
        summary = Message("No line applies to this period. The bill is issued for what it leaves to the next.")
        return Line.of(
            concept=row.concept,
            clause=row.clause or self._clause_of(row, self.readers[-1]),
            quantity=None,
            unit="",
            rate=None,
            exact=ZERO,
            explain=lambda: Explanation(summary, "0", ()),
            heading=Heading(row.title),
        )

    def _lines_of(self, concept: str) -> Sequence[Line]:
        if (lines := self._lines.get(concept)) is None:
            if concept in self.rows:
                lines = self._work(concept, self.readers)
            elif tax := self._taxes.get(concept):
                lines = tax(self._base_of(concept))
            else:
                return [line for line in self._supply if line.concept == concept]
            self._lines[concept] = lines
        return lines

    def _base_of(self, tax: str) -> list[Line]:
        base = self.rules.taxes[tax]
        rows = (row for reader in self.readers for row in reader.stretch.schedule.charges.values())
        within = {row.concept for row in rows if base.takes(is_taxed=row.is_taxed, payee=row.payee)}
        lines = [line for concept in self.rows if concept in within for line in self._lines_of(concept)]
        return [
            line
            for line in (*self._made_up, *lines)
            if base.takes(is_taxed=line.heading.is_taxed, payee=line.heading.payee)
        ]

    def _work(self, concept: str, readers: Sequence[Reader]) -> list[Line]:
        """The row's line, if it has one on any of the period's days."""
        parts = [
            explanation.Part(reader, row, reader.work(row, "quantity"), reader.work(row, "rate"))
            for reader in readers
            if (row := reader.stretch.schedule.charges.get(concept)) and (not row.when or reader.work(row, "when"))
        ]
        if len(readers) == 1:
            return [self._line(parts, is_by_days=False)] if parts else []
        # Days with another payee, or taxed otherwise, are a line of their own.
        runs = groupby(parts, lambda part: (part.row.payee, part.row.is_taxed))
        return [self._line(list(run), is_by_days=True) for _, run in runs]

    def _line(self, parts: Sequence[explanation.Part], *, is_by_days: bool) -> Line:
        reader, row, quantity, rate = parts[-1]
        exact = multiply(quantity, rate)
        if is_by_days:
            exact = self._mean([(each.reader, multiply(each.quantity, each.rate)) for each in parts])
            quantity = self._mean([(each.reader, each.quantity) for each in parts])
            rate = Fraction(exact) / Fraction(quantity) if quantity else rate
        # Its quantity is the amount itself.
        is_a_sum = row.rate == "1" and not row.unit
        return Line.of(
            concept=row.concept,
            clause=row.clause or self._clause_of(row, reader),
            quantity=None if is_a_sum else quantity,
            unit=row.unit,
            rate=None if is_a_sum else rate,
            exact=exact,
            explain=partial(explanation.of_a_line, self, parts),
            heading=Heading(row.title, reader.scoped(row.payee), row.is_taxed),
        )

    def _mean(self, values: Sequence[tuple[Reader, Value]]) -> Value:
        """By days. Days that have no value count as 0."""
        if len(self.readers) == 1:
            return values[0][1]
        return sum(Fraction(value) * reader.stretch.days.days for reader, value in values) / Fraction(
            self.usage.span.days
        )

    def _clause_of(self, row: Row, reader: Reader) -> str:
        """The source of the first price or parameter behind it that has one; else the row's own."""
        for operand in reader.stretch.schedule.priced_by(row):
            if (found := reader.sources.get(operand)) and found.citation:
                return cited(found, "")
        return cited(Sourced(ZERO, row.origin, citation=row.source), f"Tarifa {self.tariff}")

    def _carry(self) -> None:
        """Works out what the bill leaves for the next."""
        schedules = [reader.stretch.schedule for reader in self.readers]
        for concept, row in {row.concept: row for each in schedules for row in each.balances}.items():
            before = self.taken(concept).value
            # On days before the row began or after it ended, the balance stays as it was.
            name = Name(concept)
            by_days = [
                (each, each.value(name) if name in each.stretch.schedule.named else before) for each in self.readers
            ]
            after = self._measures[carried.LEFT + concept] = trimmed(self._mean(by_days))
            self.balances.append(Balance(row.title, row.unit, before, after))
        for name in schedules[-1].kept:
            readers = [each for each in self.readers if name in each.stretch.schedule.kept]
            days = sum(each.stretch.days.days for each in readers)
            mean = sum(Fraction(each.value(name)) * each.stretch.days.days for each in readers) / Fraction(days)
            self._measures[f"{carried.KEPT}{name}"] = trimmed(mean)

    def _notices(self) -> list[Message]:
        standings = {each.standing for reader in self.readers for each in reader.sources.values()}
        standings.update(
            self.rows[concept].standing for concept, lines in self._lines.items() if lines and concept in self.rows
        )
        return [notice for standing, notice in NOTICES.items() if standing in standings]


def _latest_rows(stretches: Sequence[Stretch]) -> Mapping[str, Row]:
    """Of each concept that is a charge on any of the days, in the order of the last."""
    if len(stretches) == 1:
        return stretches[0].schedule.charges
    latest = {concept: row for each in stretches for concept, row in each.schedule.charges.items()}
    return {concept: latest[concept] for concept in (*stretches[-1].schedule.charges, *latest)}
