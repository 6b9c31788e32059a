"""The value of each name in a schedule's formulas, for one bill and one set of prices. Pure Python."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

from billing.rating.schedules.carried import Earlier, Taken
from billing.values.problems import Held, Problem
from core.values.messages import Message, Refused
from core.values.periods import Period
from core.values.provenance import Sourced
from core.values.terms import term
from customers.facts import ContractFacts
from customers.metering.cycles import months_billed
from customers.metering.usage import Usage
from tariffs import arithmetic
from tariffs.arithmetic import Value, as_value
from tariffs.expressions import Name, Operand, Past
from tariffs.pliego import Pliego
from tariffs.schedules import names
from tariffs.schedules.names import EVERY_TARIFF, code_of, column_of, register_of
from tariffs.schedules.rows import Row, Schedule

SCHEDULE = "schedule"
YES_NO = {"yes": "1", "no": "0"}


@dataclass(frozen=True)
class Stretch:
    """Days of a period that have the same rows, prices and parameters: those of `pliego.day`."""

    days: Period
    schedule: Schedule
    pliego: Pliego


class Sheet(Protocol):
    """The bill that is being rated."""

    contract: ContractFacts
    tariff: str
    usage: Usage
    earlier: Earlier
    offered: Mapping[str, Callable[[], Value | int]]

    def amount_of(self, concept: str) -> Decimal: ...

    def taken(self, balance: str) -> Taken: ...

    def history(self, past: Past) -> list[Value]: ...

    def sum_above(self, row: Row, schedule: Schedule) -> Decimal: ...


class Reader:
    """Each value is worked out when a formula first asks for it, so a branch not taken holds no bill."""

    __slots__ = ("begun", "sheet", "sources", "stretch", "values")

    def __init__(self, sheet: Sheet, stretch: Stretch) -> None:
        self.sheet = sheet
        self.stretch = stretch
        self.values: dict[Operand, Value] = {}
        # Of the prices and parameters that were read.
        self.sources: dict[Operand, Sourced] = {}
        self.begun: list[Row] = []

    def work(self, row: Row, column: str) -> Value:
        """Raises `Held`."""
        if row in self.begun:
            circle = " → ".join(each.concept for each in (*self.begun, row))
            raise _held_by(row, Message("The formulas go in a circle: %(circle)s.", circle=circle))
        self.begun.append(row)
        try:
            return row.formulas[column].work(self.value)
        except Held:
            raise
        except Refused as refusal:
            raise _held_by(row, refusal.messages[0]) from None
        finally:
            self.begun.pop()

    def value(self, operand: Operand) -> Value:
        if (known := self.values.get(operand)) is not None:
            return known
        if isinstance(operand, Past):
            value = arithmetic.summary(operand.function, self.sheet.history(operand))
        elif row := self.stretch.schedule.named.get(operand):
            value = self.work(row, "quantity")
        elif operand == names.ABOVE:
            # It differs from row to row.
            return self.sheet.sum_above(self.begun[-1], self.stretch.schedule)
        else:
            value = _READERS.get(operand.name, Reader._parameter)(self, operand)
        self.values[operand] = value
        return value

    def scoped(self, text: str) -> str:
        """A scope or a payee. One such as `@district` is the contract's."""
        return self._column(column_of(text)) if text.startswith("@") else text

    def _use(self, name: Name) -> Value:
        usage = self.sheet.usage
        if (quantity := usage.quantities.get(register := register_of(name))) is None:
            cause = Message(
                "The tariff reads %(register)s, and the period's meter data has none.", register=term(register)
            )
            if usage.days and name.scope:
                raise Held(Problem(cause, Message("Give the tariff its time bands, and run again."), "bands"))
            raise Held(Problem(cause, Message("Import or enter the data, or estimate it, and run again."), "readings"))
        return quantity

    def _days(self, name: Name) -> Value:
        return Decimal(self.sheet.usage.span.days)

    def _months(self, name: Name) -> Value:
        return _as_value(months_billed(self.sheet.contract, self.sheet.usage.span))

    def _month(self, name: Name) -> Value:
        """A period between readings is of its closing reading's month."""
        span = self.sheet.usage.span
        is_read = self.sheet.contract.terms_on(span.start).metering == "register"
        return Decimal((span.end if is_read else span.last).month)

    def _contracted_kw(self, name: Name) -> Value:
        """Each day counts at the power contracted for it."""
        contract = self.sheet.contract
        span = self.sheet.usage.span
        by_day = [contract.terms_on(day).contracted_kw for day in span]
        if None in by_day:
            raise _lacks(name.name)
        return as_value(Fraction(sum(filter(None, by_day))) / span.days)

    def _price(self, name: Name) -> Value:
        pliego = self.stretch.pliego
        price = pliego.price(name.scope, self.sheet.tariff)
        if price.value is None and (shared := pliego.price(name.scope, EVERY_TARIFF)).value is not None:
            price = shared
        if price.value is None:
            raise self._unpriced(name.scope, price.fault)
        if price.published:
            self.sources[name] = price.published
        return price.value

    def _unpriced(self, concept: str, fault: Message | None) -> Held:
        pliego = self.stretch.pliego
        tariff = self.sheet.tariff
        if fault is None or Name(concept, tariff) not in pliego.definitions:
            fault = pliego.published.absence(concept, tariff, pliego.day)
        return Held(Problem.of_a_parameter(fault, pliego.day, "charges"))

    def _parameter(self, name: Name) -> Value:
        if offered := self.sheet.offered.get(name.name):
            return as_value(offered())
        book = self.stretch.pliego.parameters
        day: date = self.stretch.pliego.day
        scope = self.scoped(name.scope)
        if (found := book.at(name.name, scope, day)) is None:
            raise Held(Problem.of_a_parameter(book.absence(name.name, scope, day), day))
        self.sources[name] = found
        return found.value

    def _line(self, name: Name) -> Value:
        return self.sheet.amount_of(name.scope)

    def _previous(self, name: Name) -> Value:
        return self.sheet.taken(name.scope).value

    def _field(self, name: Name) -> Value:
        text = self._column(code_of(name.scope))
        try:
            if (number := Decimal(YES_NO.get(text, text))).is_finite():
                return number
        except InvalidOperation:
            pass
        cause = Message("The contract's %(name)s is «%(text)s», which is no number.", name=name.scope, text=text)
        raise Held(Problem(cause, Message("Correct the contract, and run again."), "contracts"))

    def _column(self, column: str) -> str:
        contract = self.sheet.contract
        terms = contract.terms_on(self.sheet.usage.span.start)
        if column in names.TERMS:
            return self.sheet.tariff if column == "tariff" else str(getattr(terms, column))
        if not (text := terms.attributes.get(column) or contract.attributes.get(column)):
            raise _lacks(column)
        return text


_as_value = lru_cache(maxsize=1024)(as_value)
_READERS: dict[str, Callable[[Reader, Name], Value]] = {
    **dict.fromkeys(names.USES, Reader._use),
    "days": Reader._days,
    "months": Reader._months,
    "month": Reader._month,
    "contracted_kw": Reader._contracted_kw,
    names.PRICE: Reader._price,
    names.LINE: Reader._line,
    names.PREVIOUS: Reader._previous,
    names.FIELD: Reader._field,
}


def _lacks(column: str) -> Held:
    cause = Message("The tariff reads the contract's %(name)s, which is empty.", name=term(column))
    return Held(Problem(cause, Message("Correct the contract, and run again."), "contracts"))


def _held_by(row: Row, cause: Message) -> Held:
    placed = Message("%(place)s: %(cause)s", place=f"{row.tariff} · {row.title}", cause=cause)
    return Held(Problem(placed, Message("Correct the tariff, have it approved, and run again."), SCHEDULE))
