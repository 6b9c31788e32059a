"""A made-up period on a utility's own rows, for the bill calculator."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from billing.rating.schedules.carried import NOTHING_YET, Earlier, Taken
from billing.rating.schedules.tariff_book import TariffBook
from billing.rating.schedules.worksheet import Worksheet
from billing.rating.schedules.worksheets import worksheet_of
from billing.values.problems import Held
from core.files.columns import Choice, Column, Number, Text
from core.files.grids import as_text
from core.values.messages import Message, Refused
from core.values.periods import DAY, Period, add_months
from customers.facts import CYCLE_MONTHS, ContractFacts, TermsFacts
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.usage import Usage, is_band
from customers.profiles import own_column
from tariffs.schedules import names
from tariffs.schedules.names import EVERY_TARIFF, code_of, column_of
from tariffs.schedules.rows import CHARGE, Schedule

QUANTITY = Number(least=0, most=10**9)
CYCLES = {"monthly": Message("Monthly"), "bimonthly": Message("Every two months")}
CYCLE = Column("cycle", Message("Cycle"), Choice(tuple(CYCLES), CYCLES), required=False)
CONTRACTED = Column("contracted_kw", Message("Contracted demand (kW)"), QUANTITY, required=False)
BEFORE = "previous_"


def whole_tariffs(book: TariffBook, day: date) -> list[str]:
    """Those in force whose rows are their whole supply."""
    listed = [tariff for _, tariff, _ in book.pliego_on(day).published.in_force(day)]
    found: dict[Any, str] = {}
    for tariff in (*(row.tariff for row in book.rows.every_row()), *listed):
        if tariff != EVERY_TARIFF and book.is_whole_supply(tariff) and _has_lines(book, tariff, day):
            found.setdefault(tariff.casefold(), tariff)
    return list(found.values())


def _has_lines(book: TariffBook, tariff: str, day: date) -> bool:
    try:
        book.require_rows(tariff, book.stretch_on(tariff, day))
    except Held:
        return False
    return True


def columns_for(book: TariffBook, tariff: str, day: date) -> Iterator[Column]:
    """What the tariff's rows read, and a meter or a contract would give."""
    schedule = book.rows.on(tariff, day)
    has_bands = any(map(is_band, schedule.registers))
    for register in schedule.registers:
        help = Message("If empty, the sum of the bands.") if register == "kwh" and has_bands else None
        yield Column(register, REGISTER_NAMES[register], QUANTITY, required=False, help=help)
    if any(name.name in book.rules.workings for row in schedule.rows.values() for name in row.names):
        yield from (Column(each, REGISTER_NAMES[each], QUANTITY, required=False) for each in book.rules.worked_from)
    yield from _of_the_contract(book, schedule, day)
    for row in schedule.balances:
        label = Message("Before this bill: %(name)s", name=row.title)
        yield Column(BEFORE + row.concept, label, Number(least=-(10**12), most=10**12), required=False)


def _of_the_contract(book: TariffBook, schedule: Schedule, day: date) -> Iterator[Column]:
    for row in schedule.rows.values():
        for name in row.names:
            if name.name == CONTRACTED.name:
                yield CONTRACTED
            elif name.name == names.FIELD:
                yield own_column(code_of(name.scope), is_number=True)
            elif (column := column_of(name.scope)) and column not in names.TERMS:
                in_force = book.pliego_on(day).parameters.in_force(day)
                scopes = tuple(scope for each, scope, _ in in_force if each == name.name)
                yield replace(
                    own_column(column, is_number=False), type=Choice(scopes) if scopes else Text(100), help=None
                )
        if row.kind == CHARGE and (column := column_of(row.payee)) and column not in names.TERMS:
            yield replace(own_column(column, is_number=False), help=None)


class Quoted:
    """What someone stated, as a whole cycle that closes on the day whose prices it takes."""

    def __init__(self, book: TariffBook, stated: Mapping[str, Any], day: date) -> None:
        self.book = book.priced_on(day)
        self.stated = {name: value for name, value in stated.items() if value is not None}
        self.day = day

    def sheet(self, tariff: str) -> Worksheet | None:
        """Raises `Refused` if the tariff needs something that was not stated."""
        stated = self.stated
        cycle = stated.get("cycle", "monthly")
        span = Period(add_months(self.day, -CYCLE_MONTHS[cycle]), self.day)
        columns = list(columns_for(self.book, tariff, self.day))
        used = self._used(columns)
        if lacking := [each for each in self.book.rows.on(tariff, self.day).needed_registers if each not in used]:
            raise Refused(
                *(Message("This tariff also needs: %(label)s.", label=REGISTER_NAMES[each]) for each in lacking)
            )
        terms = TermsFacts(None, tariff, stated.get("contracted_kw"), cycle, {}, "register")
        attributes = {name: as_text(value) for name, value in stated.items()}
        contract = ContractFacts(0, "", span.start - DAY, None, attributes, (terms,))
        return worksheet_of(self.book, contract, tariff, Usage(span, used), self.day, _Stated(stated))

    def _used(self, columns: Sequence[Column]) -> dict[str, Decimal]:
        wanted = (each.name for each in columns if each.name.startswith(names.USES) and each.type is QUANTITY)
        used = {name: Decimal(self.stated[name]) for name in wanted if name in self.stated}
        if bands := [value for name, value in self.stated.items() if is_band(name)]:
            used.setdefault("kwh", sum(bands, Decimal(0)))
        return used


class _Stated(Earlier):
    def __init__(self, stated: Mapping[str, Any]) -> None:
        self.stated = stated

    def balance(self, name: str, span: Period) -> Taken:
        value = self.stated.get(BEFORE + name)
        return NOTHING_YET if value is None else Taken(Decimal(value), Message("As it was typed."))
