"""The faults in a schedule that can be found before any bill is rated. Pure Python."""

import graphlib
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from core.values.messages import Message
from tariffs.expressions import Name, Operand, Past
from tariffs.formulas import NAME, fault_at
from tariffs.schedules import names
from tariffs.schedules.names import ABOVE, FIELD, LINE, PREVIOUS, PRICE, TOTAL, code_of, column_of
from tariffs.schedules.rows import BALANCE, CHARGE, Row, Schedule
from tariffs.schedules.rules import ACCOUNT_CONCEPTS, ScheduleRules

MOST_ROWS = 100
LONGEST_CHAIN = 15
LONGEST_NAME = 40


class RowFault(NamedTuple):
    row: Row
    column: str
    cause: Message


def fault_of_concept(concept: str, kind: str, rules: ScheduleRules) -> Message | None:
    if not re.fullmatch(NAME, concept):
        return Message("a name is a letter, then letters, digits and underscores.")
    # An audit's file has the last two beside the concepts.
    taken = {*rules.taxes, *ACCOUNT_CONCEPTS, "vat", "total", "subtotal"}
    if concept in (taken if kind == CHARGE else {*names.RESERVED, "min", "max", "pow"}):
        return Message("Pliego already uses the name «%(name)s». Choose another.", name=concept)
    if kind != CHARGE and concept in rules.workings and not rules.workings[concept].is_replaceable:
        return Message("Pliego already uses the name «%(name)s». Choose another.", name=concept)
    return None


class Known(NamedTuple):
    """The concepts that the utility's bills have, on any tariff and day."""

    lines: set[str]
    balances: set[str]

    @classmethod
    def of(cls, rows: Collection[Row], rules: ScheduleRules) -> "Known":
        lines = {*rules.lines, *rules.taxes, *(row.concept for row in rows if row.kind == CHARGE)}
        return cls(lines, {row.concept for row in rows if row.kind == BALANCE})


def faults_of(schedule: Schedule, rules: ScheduleRules, *, is_whole_supply: bool, known: Known) -> Iterator[RowFault]:
    rows = list(schedule.rows.values())
    if len(rows) > MOST_ROWS:
        yield RowFault(rows[MOST_ROWS], "", Message("a tariff has at most %(most)s rows.", most=MOST_ROWS))
        return
    if not is_whole_supply:
        for row in (row for concept, row in schedule.charges.items() if concept in rules.lines):
            cause = Message("the regime already bills «%(name)s» on its tariffs. Choose another.", name=row.concept)
            yield RowFault(row, "concept", cause)
    meanings = _Meanings(schedule, rules, known)
    for row in rows:
        for column, formula in row.formulas.items():
            for operand in formula.operands:
                if fault := meanings.fault_of(operand, row):
                    yield RowFault(row, column, fault_at(formula.text, formula.token_of(operand), fault))
    for row in [row for row in rows if row.closes_the_bill][1:]:
        yield RowFault(row, "quantity", Message("only one row may use total."))
    yield from _circles_and_chains(schedule, rules)


class _Meanings:
    def __init__(self, schedule: Schedule, rules: ScheduleRules, known: Known) -> None:
        self.schedule = schedule
        self.lines, self.balances = known
        self.bare = {*names.RESERVED, *rules.workings, *(name.name for name in schedule.named)}

    def fault_of(self, operand: Operand, row: Row) -> Message | None:
        name = operand.of if isinstance(operand, Past) else operand
        if name == TOTAL and (isinstance(operand, Past) or row.kind != CHARGE or row.is_taxed):
            return Message("only a charge that is not taxed may use total, and only this bill's.")
        if name.name in names.WITH_A_SCOPE:
            return self._of_what_needs_a_scope(name)
        if name.name in names.IN_BANDS and name.scope:
            return fault_of_band(name.scope)
        if name.name in self.bare:
            return Message("%(name)s takes nothing in square brackets.", name=name.name) if name.scope else None
        if like := next((each for each in self.bare if each.lower() == name.name.lower()), None):
            return Message("capitals count. Write %(name)s.", name=like)
        if len(name.name) > LONGEST_NAME:
            return Message("it is longer than %(longest)s characters.", longest=LONGEST_NAME)
        return fault_of_column(column_of(name.scope), is_scope=True) if name.scope.startswith("@") else None

    def _of_what_needs_a_scope(self, name: Name) -> Message | None:
        if name.name == FIELD and name.scope:
            return fault_of_column(code_of(name.scope), is_scope=False)
        if not re.fullmatch(NAME, name.scope) or len(name.scope) > LONGEST_NAME:
            return Message("it needs a name in square brackets, as in %(name)s[energy].", name=name.name)
        if name.name == PREVIOUS and name.scope not in self.balances:
            return Message("no row is a balance of that name.")
        if name.name == LINE and Name(name.scope) in self.schedule.named and name.scope not in self.lines:
            return Message("that row is no line. Write %(name)s alone.", name=name.scope)
        if name.name == LINE and name.scope not in self.lines:
            return Message("no line has that concept.")
        if name.name == LINE and (row := self.schedule.charges.get(name.scope)) and row.closes_the_bill:
            return Message("that line uses total, so it comes after every other.")
        if name.name == PRICE and name.scope in ("vat", "total"):
            return Message("Pliego already uses the name «%(name)s». Choose another.", name=name.scope)
        return None


def fault_of_band(band: str) -> Message | None:
    code = code_of(band)
    if not 0 < len(code) <= names.LONGEST_BAND or band.startswith("@"):
        return Message("a band's name has from 1 to %(most)s letters and digits.", most=names.LONGEST_BAND)
    if code.startswith("export"):
        return Message("Pliego already uses the name «%(name)s». Choose another.", name=band)
    return None


def fault_of_column(column: str, *, is_scope: bool) -> Message | None:
    if not re.fullmatch(NAME, column) or len(column) > LONGEST_NAME:
        return Message("a name is a letter, then letters, digits and underscores.")
    if column in names.CLOSED_COLUMNS or (column in names.TERMS and not is_scope):
        return Message("every contract has a column «%(name)s», which formulas cannot read this way.", name=column)
    return None


def _circles_and_chains(schedule: Schedule, rules: ScheduleRules) -> Iterator[RowFault]:
    graph = _dependencies(schedule, rules)
    depths: dict[Name, int] = {}
    try:
        for node in graphlib.TopologicalSorter(graph).static_order():
            below = (depths[each] for each in graph.get(node, ()))
            depths[node] = 1 + max(below, default=0) if node in schedule.named else 0
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        rows = (schedule.named.get(node) or schedule.charges.get(node.scope) for node in circle)
        cause = Message("The formulas go in a circle: %(circle)s.", circle=" → ".join(map(str, circle)))
        yield RowFault(next(filter(None, rows)), "quantity", cause)
        return
    if deepest := next((name for name, depth in depths.items() if depth > LONGEST_CHAIN), None):
        cause = Message(
            "%(name)s rests on a chain of over %(longest)s formulas.", name=str(deepest), longest=LONGEST_CHAIN
        )
        yield RowFault(schedule.named[deepest], "quantity", cause)


def _dependencies(schedule: Schedule, rules: ScheduleRules) -> dict[Name, list[Name]]:
    """What each line and each working needs to have been worked out first."""
    regime_lines = [Name(LINE, concept) for concept in rules.lines if concept not in schedule.charges]
    replaced = [Name(name) for name in rules.workings if Name(name) in schedule.named]
    graph = dict.fromkeys(regime_lines, replaced)
    for concept, base in rules.taxes.items():
        within = (row for row in schedule.charges.values() if base.takes(is_taxed=row.is_taxed, payee=row.payee))
        graph[Name(LINE, concept)] = [*regime_lines, *(Name(LINE, row.concept) for row in within)]
    above = list(regime_lines)
    for row in schedule.rows.values():
        node = Name(LINE, row.concept) if row.kind == CHARGE else Name(row.concept)
        reads = [each for each in row.operands if isinstance(each, Name)]
        graph[node] = [*reads, *(above if ABOVE in reads and ABOVE not in schedule.named else ())]
        if is_summed_above(row):
            above.append(node)
    return graph


def is_summed_above(row: Row) -> bool:
    return row.kind == CHARGE and not row.payee and not row.closes_the_bill
