"""A schedule's rows, and which of them hold for a tariff on a day. Pure Python."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from core.values.periods import DAY
from core.values.provenance import Origin, Standing
from core.values.text import fold
from tariffs.expressions import Expression, Name, Operand, Past
from tariffs.formulas import parse
from tariffs.schedules.names import EVERY_TARIFF, PREVIOUS, PRICE, TOTAL, register_of

CHARGE = "charge"
WORKING = "working"
BALANCE = "balance"


@dataclass(frozen=True, eq=False)
class Row:
    tariff: str
    concept: str
    valid_from: date
    # None where the row withdraws the one that starts on that day.
    quantity: str | None
    kind: str = CHARGE
    label: str = ""
    unit: str = ""
    rate: str = ""
    when: str = ""
    is_taxed: bool = True
    payee: str = ""
    clause: str = ""
    position: int = 0
    valid_until: date | None = None
    source: str = ""
    standing: str = Standing.STATED
    origin: Origin = field(default_factory=lambda: Origin(0))

    @property
    def title(self) -> str:
        return self.label or self.concept

    @cached_property
    def formulas(self) -> dict[str, Expression]:
        """By column. A charge with no rate has its price."""
        rate = self.rate or (f"{PRICE}[{self.concept}]" if self.kind == CHARGE else "")
        texts = {"quantity": self.quantity, "rate": rate, "when": self.when}
        return {column: parse(text) for column, text in texts.items() if text}

    @cached_property
    def operands(self) -> tuple[Operand, ...]:
        return tuple(dict.fromkeys(each for formula in self.formulas.values() for each in formula.operands))

    @cached_property
    def names(self) -> tuple[Name, ...]:
        """Those that it reads, of this period or of earlier ones."""
        return tuple(each.of if isinstance(each, Past) else each for each in self.operands)

    @cached_property
    def closes_the_bill(self) -> bool:
        return TOTAL in self.operands


class Schedule:
    """One tariff's rows on one day, in the order in which a bill shows them."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = {row.concept: row for row in rows}
        self.charges = {concept: row for concept, row in self.rows.items() if row.kind == CHARGE}
        # Those that formulas read by their bare names.
        self.named = {Name(concept): row for concept, row in self.rows.items() if row.kind != CHARGE}
        self._behind: dict[Row, list[Operand]] = {}

    @cached_property
    def balances(self) -> list[Row]:
        return [row for row in self.rows.values() if row.kind == BALANCE]

    @cached_property
    def pasts(self) -> list[Past]:
        return [each for row in self.rows.values() for each in row.operands if isinstance(each, Past)]

    @cached_property
    def registers(self) -> list[str]:
        """Those that any of its formulas names."""
        named = (register_of(name) for row in self.rows.values() for name in row.names)
        return list(dict.fromkeys(filter(None, named)))

    @cached_property
    def needed_registers(self) -> list[str]:
        """Those that every bill reads, whichever branches its formulas take."""
        waiting = [*self.charges.values(), *self.balances]
        read: set[Name] = set()
        for row in waiting:
            formulas = [row.formulas["when"]] if row.when else row.formulas.values()
            new = {name for formula in formulas for name in formula.certain} - read
            read |= new
            waiting += [self.named[name] for name in new if name in self.named]
        return [each for each in self.registers if each in {register_of(name) for name in read}]

    @cached_property
    def reads_earlier_bills(self) -> bool:
        return bool(self.balances or self.kept) or any(
            name.name == PREVIOUS for row in self.rows.values() for name in row.names
        )

    @cached_property
    def kept(self) -> list[Name]:
        """The names whose history no meter has, so that each bill must keep their values."""
        return list(dict.fromkeys(each.of for each in self.pasts if not is_metered(each.of)))

    def priced_by(self, row: Row) -> list[Operand]:
        """All that a charge rests on, what its rate reads first."""
        if row not in self._behind:
            self._behind[row] = list(self.behind([*row.formulas["rate"].operands, *row.operands]))
        return self._behind[row]

    def behind(self, operands: Iterable[Operand]) -> Iterator[Operand]:
        """Each of them, and after a working all that it rests on."""
        waiting = list(dict.fromkeys(operands))
        for operand in waiting:
            yield operand
            if isinstance(operand, Name) and operand in self.named:
                waiting += [each for each in self.named[operand].operands if each not in waiting]


def is_metered(name: Name) -> bool:
    return bool(register_of(name)) or name.name == "days"


class ScheduleBook:
    """A utility's rows. They come oldest first: a later one for the same tariff, concept and day supersedes."""

    def __init__(self, rows: Iterable[Row]) -> None:
        by_day: dict[tuple[str, str], dict[date, Row]] = defaultdict(dict)
        for row in rows:
            by_day[fold(row.tariff), row.concept][row.valid_from] = row
        # By folded tariff and concept, the latest to start first.
        self._versions: dict[str, dict[str, list[Row]]] = {}
        for (tariff, concept), own in by_day.items():
            if versions := [own[day] for day in sorted(own, reverse=True) if own[day].quantity is not None]:
                self._versions.setdefault(tariff, {})[concept] = versions
        self._schedules: dict[tuple[str, date], Schedule] = {}
        self._alike: dict[tuple[Row, ...], Schedule] = {}

    def __bool__(self) -> bool:
        return bool(self._versions)

    @cached_property
    def tariffs(self) -> Collection[str]:
        """Those that have ever had rows of their own, folded."""
        return self._versions.keys() - {EVERY_TARIFF}

    def every_row(self, tariff: str | None = None) -> list[Row]:
        """Of any day: the tariff's own, or all."""
        tariffs = self._versions.values() if tariff is None else [self._versions.get(fold(tariff), {})]
        return [row for own in tariffs for versions in own.values() for row in versions]

    def own_rows(self, tariff: str, day: date) -> Mapping[str, Row]:
        started = (
            next((row for row in versions if row.valid_from <= day), None)
            for versions in self._versions.get(fold(tariff), {}).values()
        )
        in_force = [row for row in started if row and day <= (row.valid_until or day)]
        return {row.concept: row for row in sorted(in_force, key=lambda row: row.position)}

    def on(self, tariff: str, day: date) -> Schedule:
        """Its own rows, then those of every tariff that it does not replace."""
        if (tariff, day) not in self._schedules:
            own = self.own_rows(tariff, day)
            shared = [row for concept, row in self.own_rows(EVERY_TARIFF, day).items() if concept not in own]
            rows = (*own.values(), *shared)
            self._schedules[tariff, day] = self._alike.get(rows) or self._alike.setdefault(rows, Schedule(rows))
        return self._schedules[tariff, day]

    def turning_days(self, tariff: str) -> set[date]:
        """On which its schedule changes."""
        rows = [*self.every_row(tariff), *self.every_row(EVERY_TARIFF)]
        return {row.valid_from for row in rows} | {row.valid_until + DAY for row in rows if row.valid_until}
