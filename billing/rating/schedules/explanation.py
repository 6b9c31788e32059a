"""A schedule's line, opened into its formula, its values and their sources. Pure Python."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple, Protocol

from billing.rating.explanations import usage_tables
from billing.rating.schedules.readers import SCHEDULE, Reader, Sheet
from billing.rating.shares import FROM_THIS_BILL
from billing.values.lines import Explanation, Input, Table
from billing.values.problems import Held, Problem
from core.values.figures import PLAIN
from core.values.messages import Message
from core.values.money import trimmed
from customers.metering.register_labels import REGISTER_NAMES
from tariffs.arithmetic import Value
from tariffs.expressions import Expression, Name, Operand, Past
from tariffs.schedules import names
from tariffs.schedules.names import register_of
from tariffs.schedules.rows import Row, is_metered
from tariffs.schedules.rules import ScheduleRules

BY_DAYS = Message("The row is worked with each set of values that held in the period, and each counts for its days.")
FROM_CONTRACT = Message("The contract, as it stood when the document was issued.")
OF_THE_PERIOD = {
    "days": Message("Days of the period"),
    "months": Message("Months billed"),
    "month": Message("Month of the year"),
}
SUMMARIES = {"highest": Message("Highest"), "mean": Message("Mean"), "median": Message("Median")}
SIGNS = {"*": "×", "/": "÷", "-": "−", "<=": "≤", ">=": "≥", "<>": "≠"}


class Explained(Sheet, Protocol):
    rules: ScheduleRules
    rows: Mapping[str, Row]


class Part(NamedTuple):
    """A row as worked for some days."""

    reader: Reader
    row: Row
    quantity: Value
    rate: Value


def clash(row: Row) -> Held:
    cause = Message("The regime already bills «%(name)s» on this tariff, so no row may.", name=row.concept)
    return Held(Problem(cause, Message("Correct the tariff, have it approved, and run again."), SCHEDULE))


def of_a_line(sheet: Explained, parts: Sequence[Part]) -> Explanation:
    row = parts[-1].row
    days = sheet.usage.span.days
    inputs: list[Input] = []
    terms = []
    tables: list[Table] = []
    # Days in a row on which it comes to the same are one term.
    for _, run in groupby(parts, lambda part: (part.row, part.quantity, part.rate)):
        first, *others = run
        own_days = sum(each.reader.stretch.days.days for each in (first, *others))
        term = _product(sheet, first, inputs)
        terms.append(term if own_days == days else f"{term} × {own_days} ÷ {days}")
        tables += [each for each in tables_of(sheet, first.reader, first.row.operands) if each not in tables]
    is_by_days = len(terms) > 1 or sum(part.reader.stretch.days.days for part in parts) != days
    readings = [*([BY_DAYS] if is_by_days else []), *_readings(sheet, parts[-1])]
    summary = Message("%(concept)s, under tariff %(tariff)s.", concept=row.title, tariff=sheet.tariff)
    return Explanation(summary, " + ".join(terms), inputs, [*tables, _rows_table(parts)], readings)


def _product(sheet: Explained, part: Part, inputs: list[Input]) -> str:
    """Quantity × rate, with a letter for each name. The letters' inputs join `inputs`."""
    reader, row = part.reader, part.row
    symbols = {}
    for operand in dict.fromkeys(each for name in ("quantity", "rate") for each in row.formulas[name].operands):
        if operand in reader.values or operand == names.ABOVE:
            new = input_of(sheet, reader, _letter(len(inputs)), operand, row)
            same = [
                each for each in inputs if (each.label, each.value, each.source) == (new.label, new.value, new.source)
            ]
            inputs += [] if same else [new]
            symbols[operand] = f"{{{[*same, new][0].symbol}}}"
    factors = [row.formulas["quantity"], *([] if row.rate == "1" else [row.formulas["rate"]])]
    # A name in a branch that was not taken has no value.
    texts = [_written(each, lambda operand: symbols.get(operand, "…")) for each in factors]
    return " × ".join(text if _is_one_term(each) else f"({text})" for each, text in zip(factors, texts, strict=True))


def _letter(number: int) -> str:
    rounds, place = divmod(number, 26)
    return f"{chr(ord('A') + place)}{rounds or ''}"


def _is_one_term(formula: Expression) -> bool:
    return not isinstance(formula.steps[-1], str)


def _written(formula: Expression, shown: Any) -> str:
    text = formula.text
    for value, start, end in reversed(formula.tokens):
        if isinstance(value, Name | Past):
            text = f"{text[:start]}{shown(value)}{text[end:]}"
        elif isinstance(value, str):
            # A semicolon parts arguments whichever decimal mark the values have.
            text = f"{text[:start]}{';' if value == ',' else SIGNS.get(value, text[start:end])}{text[end:]}"
    return text.removeprefix("=")


def input_of(sheet: Explained, reader: Reader, symbol: str, operand: Operand, row: Row | None = None) -> Input:
    schedule = reader.stretch.schedule
    if operand == names.ABOVE and operand not in schedule.named and row:
        return Input(symbol, label_of(sheet, reader, operand), sheet.sum_above(row, schedule), "", FROM_THIS_BILL)
    name = operand.of if isinstance(operand, Past) else operand
    unit = ""
    if working := schedule.named.get(name):
        unit = working.unit
    elif offered := sheet.rules.workings.get(name.name):
        unit = offered.unit
    return Input(symbol, label_of(sheet, reader, operand), reader.value(operand), unit, _source(sheet, reader, operand))


def label_of(sheet: Explained, reader: Reader, operand: Operand) -> Message:
    if isinstance(operand, Past):
        return Message(
            "%(summary)s of the last %(periods)s periods: %(name)s",
            summary=SUMMARIES[operand.function],
            periods=operand.periods,
            name=label_of(sheet, reader, operand.of),
        )
    rows = reader.stretch.schedule.rows
    of_row = rows[operand.scope].title if operand.scope in rows else operand.scope
    if working := reader.stretch.schedule.named.get(operand):
        return Message("%(label)s", label=working.title)
    if register := register_of(operand):
        return REGISTER_NAMES[register]
    if offered := sheet.rules.workings.get(operand.name):
        return offered.label
    if operand.name in (names.PRICE, names.LINE) and operand.scope not in rows:
        of_row = sheet.rules.labels.get(operand.scope, operand.scope)  # type: ignore[assignment]
    labels = {
        **OF_THE_PERIOD,
        "contracted_kw": Message("Contracted demand (kW)"),
        names.PRICE: Message("Price: %(name)s", name=of_row),
        names.LINE: Message("Amount: %(name)s", name=of_row),
        names.PREVIOUS: Message("Before this bill: %(name)s", name=of_row),
        names.FIELD: Message("%(label)s", label=operand.scope),
        names.TOTAL.name: Message("Sum of all the other lines"),
        names.ABOVE.name: Message("Sum of the lines above"),
    }
    scope = reader.scoped(operand.scope) if operand in reader.sources else operand.scope
    return labels.get(operand.name) or Message(
        "%(label)s", label=f"{operand.name} ({scope})" if scope else operand.name
    )


def _source(sheet: Explained, reader: Reader, operand: Operand) -> Any:
    if isinstance(operand, Past):
        return Message("Earlier periods, as below.")
    if operand in reader.stretch.schedule.named:
        return Message("Worked out as below.")
    if operand.name in OF_THE_PERIOD:
        return Message("From %(first)s to %(last)s.", first=sheet.usage.span.start, last=sheet.usage.span.last)
    if operand.name in (names.LINE, names.TOTAL.name):
        return FROM_THIS_BILL
    if operand.name in (names.FIELD, "contracted_kw"):
        return FROM_CONTRACT
    if operand.name == names.PREVIOUS:
        return sheet.taken(operand.scope).source
    return sheet.usage.origins if register_of(operand) else reader.sources.get(operand)


def tables_of(sheet: Explained, reader: Reader, operands: Iterable[Operand]) -> list[Table]:
    """The workings, earlier periods and meter data behind those operands."""
    operands = list(operands)
    read = [each for each in reader.stretch.schedule.behind(operands) if each in reader.values]
    tables = []
    if not reader.stretch.schedule.named.keys().isdisjoint(read):
        header = (Message("Name"), Message("With its values"), Message("Value"), Message("Source"))
        rows = [
            _working(sheet, reader, each)
            for each in read
            if each not in operands or each in reader.stretch.schedule.named
        ]
        tables.append(Table(Message("Workings"), header, rows))
    tables += [_earlier_periods(sheet, reader, each) for each in read if isinstance(each, Past)]
    registers = {register_of(each) for each in read if isinstance(each, Name)} - {""}
    if registers and (sheet.usage.days or sheet.usage.legs):
        tables += usage_tables(sheet.usage, *sorted(registers))
    return tables


def _working(sheet: Explained, reader: Reader, operand: Operand) -> tuple[Any, ...]:
    label = label_of(sheet, reader, operand)
    if not (isinstance(operand, Name) and (row := reader.stretch.schedule.named.get(operand))):
        found = reader.sources.get(operand)
        return label, found.citation if found else None, reader.values[operand], found.origin if found else None
    return label, _with_values(sheet, reader, row, "quantity"), reader.values[operand], row.origin


def _with_values(sheet: Explained, reader: Reader, row: Row, column: str) -> str:
    def shown(operand: Operand) -> str:
        if operand not in reader.values and operand != names.ABOVE:
            return "…"
        value = trimmed(input_of(sheet, reader, "", operand, row).value, 6)
        return f"({PLAIN.number(value)})" if value < 0 else PLAIN.number(value)

    return _written(row.formulas[column], shown)


def _earlier_periods(sheet: Explained, reader: Reader, past: Past) -> Table:
    title = label_of(sheet, reader, past)
    if not is_metered(past.of):
        return Table(title, (Message("Value"),), [(value,) for value in sheet.history(past)])
    register = register_of(past.of)
    rows = [
        (span.start, span.last, used.get(register) if register else span.days)
        for span, used in sheet.earlier.metered(past.periods, sheet.usage.span)
    ]
    return Table(title, (Message("From"), Message("To"), Message("Value")), rows)


def _readings(sheet: Explained, part: Part) -> Iterator[Message]:
    if part.row.when:
        yield Message(
            "It applies because this holds: %(condition)s.",
            condition=_with_values(sheet, part.reader, part.row, "when"),
        )
    if part.row.payee:
        payee = part.reader.scoped(part.row.payee)
        yield Message("It is collected for %(payee)s, or owed by it if it is negative.", payee=payee)


def _rows_table(parts: Sequence[Part]) -> Table:
    header = (Message("Valid from"), Message("Quantity"), Message("Rate"), Message("Source"), Message("File"))
    rows = [
        (row.valid_from, row.quantity, row.formulas["rate"].text, row.source, row.origin)
        for row in dict.fromkeys(part.row for part in parts)
    ]
    return Table(Message("The tariff's row"), header, rows)
