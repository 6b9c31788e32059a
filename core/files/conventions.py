"""A file's decimal mark and order of dates: from all of its cells, then from the utility's country, else a question."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum

from core.files import dates, numbers
from core.files.columns import Amount, Number, Temporal
from core.files.dates import DAY_FIRST, MONTH_FIRST
from core.files.faults import Fault
from core.files.fields import Field
from core.files.grids import Cell, Percentage, Unreadable
from core.files.headers import Header
from core.files.instructions import Country, Instructions
from core.values.messages import Message, Refused
from core.values.money import WIDE
from core.values.text import squash

MARKS_BY_DELIMITER = {",": ".", ";": ","}


class Basis(StrEnum):
    NO_MATTER = ""
    STATED = "stated"
    FILE = "file"
    COUNTRY = "country"


def may_be_month_first(text: str) -> Message:
    return Message(
        "«%(text)s» may have the month first. State the order of the dates in the preview, or with --dates.", text=text
    )


def with_dollar_sign(text: str, country: Country) -> str:
    """The country's currency sign or code becomes `$`. In `Q.50`, the point may or may not be the sign's."""
    signs = "|".join(re.escape(sign) for sign in country.signs if sign != "$")
    if not signs or (text[:1].isdigit() and text[-1:].isdigit()):
        return text
    own = rf"(?<![A-Z])(?:\$ ?)?(?:{signs})(?:\.(?= |[0-9]+[.,]|[0-9]{{3}})|(?![.A-Z]))(?: ?\$)?"
    return re.sub(own, "$", text, count=1) if not re.fullmatch(r"\$.*[A-Z]", text) else re.sub(own, "", text, count=1)


@dataclass(frozen=True)
class Conventions:
    country: Country = field(default_factory=Country)
    # None where it is in doubt. Each number that it would change is then a question.
    mark: str | None = "."
    mark_basis: Basis = Basis.NO_MATTER
    dates: str = DAY_FIRST
    dates_basis: Basis = Basis.NO_MATTER
    counts_from_1904: bool = False

    def reader(self, field: Field) -> Callable[[Cell], object]:
        """What gives the value of one of the field's cells, None for a blank one, or raises `Refused`."""
        column = field.column
        kind = field.column.type
        mark = self.mark if field.places else "."
        prepare = self._date if isinstance(kind, Temporal) and field.places else None
        is_number = isinstance(kind, Number)
        is_scaled = field.factor != 1

        def read(cell: Cell) -> object:
            if cell == "":
                if column.required and not column.may_be_blank:
                    raise Refused(Message("a value is required."))
                return None
            if isinstance(cell, Unreadable):
                raise Refused(cell.cause)
            if prepare:
                cell = prepare(cell)
            elif is_number and isinstance(cell, str) and not cell.isdigit():
                cell = with_dollar_sign(cell, self.country)
            elif column.synonyms and isinstance(cell, str):
                cell = column.synonyms.get(squash(cell), cell)
            if is_scaled and not (isinstance(kind, Number) and kind.is_absent(cell)):
                cell = _scaled(numbers.number_of(cell, mark), field)
            value = kind.parse(cell, mark)
            if isinstance(value, Percentage) and column.unit:
                raise Refused(numbers.NO_PERCENTAGE)
            return value

        return read

    def _date(self, cell: Cell) -> Cell:
        if serial := dates.from_serial(cell, from_1904=self.counts_from_1904):
            return serial
        return dates.swap_day_and_month(cell) if self.dates == MONTH_FIRST and isinstance(cell, str) else cell


def _scaled(value: Decimal, field: Field) -> Decimal:
    if isinstance(value, Percentage):
        return value
    scaled = Decimal(f"{WIDE.multiply(value, field.factor).normalize(WIDE):f}")
    return Percentage(scaled) if field.unit == "%" else scaled


@dataclass(frozen=True)
class _Sighting:
    text: str
    row: int
    field: Field


class Evidence:
    """What a file's cells show, gathered as they pass."""

    def __init__(self, header: Header, country: Country) -> None:
        self.grid = header.grid
        self.country = country
        self._titled_month = dates.month_named_in(header.titles)
        # Commas, and our own names for the columns: as programs write for Pliego, with a decimal point anywhere.
        self._is_ours = self.grid.delimiter == "," and all(
            header.names[place] == column.name for place, column in header.targets.items()
        )
        self.notes: dict[str, Message] = {}
        self.faults: list[Fault] = []
        # The mark of the first number that fits only one, and by their mark the first of those that fit both.
        self._shown = ""
        self._doubtful: dict[str, _Sighting] = {}
        # The first of each date in digits, by its two first numbers, its year and its column.
        self._dates: dict[tuple[int, int, int, str], _Sighting] = {}

    def needs(self, field: Field) -> bool:
        return isinstance(field.column.type, Number | Temporal)

    def see(self, field: Field, rows: Sequence[int], cells: Sequence[Cell]) -> None:
        if isinstance(field.column.type, Number):
            self._see_numbers(field, rows, cells)
        else:
            for cell, row in reversed(dict(zip(reversed(cells), reversed(rows), strict=True)).items()):
                self._see_date(field, row, cell)

    def _see_numbers(self, field: Field, rows: Sequence[int], cells: Sequence[Cell]) -> None:
        texts = "".join([cell for cell in cells if isinstance(cell, str)])
        if "$" in texts and "$" not in self.country.signs and isinstance(field.column.type, Amount):
            row, cell = next((row, cell) for row, cell in zip(rows, cells, strict=True) if "$" in str(cell))
            cause = Message("«%(text)s» is not in %(sign)s. Convert it.", text=str(cell), sign=self.country.signs[-1])
            self.faults.append(Fault(cause, row, field.column.name))
        elif "$" in texts and "$" not in self.country.signs:
            self.notes["sign"] = Message("Amounts marked «$» were read as %(sign)s.", sign=self.country.signs[-1])
        for row, cell in zip(rows, cells, strict=True) if not self._shown and re.search("[.,]", texts) else ():
            fits = numbers.readings(with_dollar_sign(cell, self.country)) if isinstance(cell, str) else {}
            if len(fits) == 1:
                self._shown = next(iter(fits))
                return
            if len(set(fits.values())) > 1:
                self._doubtful.setdefault(min(fits, key=lambda mark: abs(fits[mark])), _Sighting(str(cell), row, field))

    def _see_date(self, field: Field, row: int, cell: Cell) -> None:
        if "serial" not in self.notes and (day := dates.from_serial(cell, from_1904=self.grid.counts_from_1904)):
            self.notes["serial"] = Message(
                "Numbers were read as a spreadsheet's dates: %(text)s is %(day)s.", text=str(cell), day=str(day)
            )
        elif isinstance(cell, str) and (found := dates.IN_DIGITS.match(cell)):
            key = int(found[1]), int(found[3]), dates.full_year(found[4]), field.column.name
            if max(key[:2]) <= 31 and dates.FIRST_YEAR <= key[2] <= dates.LAST_YEAR:
                self._dates.setdefault(key, _Sighting(cell, row, field))
            if len(found[4]) == 2 and "year" not in self.notes:
                self.notes["year"] = Message(
                    "Years have two digits: «%(text)s» was read as of %(year)s.", text=cell, year=key[2]
                )

    def decide(self, stated: Instructions) -> Conventions:
        return Conventions(
            self.country,
            *self._mark(stated.mark),
            *self._order(stated.dates or self._headed_order()),
            self.grid.counts_from_1904,
        )

    def _headed_order(self) -> str:
        """As in «Fecha (mm/dd/aaaa)»."""
        headings = {each.field.heading for each in self._dates.values()}
        return MONTH_FIRST if any(re.search(r"(?i)(?<![/.-])\bmm?[/.-]dd?[/.-]", each) for each in headings) else ""

    def _mark(self, stated: str) -> tuple[str | None, Basis]:
        """The country's mark counts unless the delimiter speaks against it.

        Nor is a point taken for thousands on its word alone, because programs write decimal points everywhere.
        """
        if not (self._shown or self._doubtful):
            return stated or ".", Basis.NO_MATTER
        if stated and not self._shown:
            first = min(self._doubtful.values(), key=lambda each: each.row)
            self.notes["mark"] = Message(
                "«%(text)s», in row %(row)s, was read with «%(mark)s» for the decimal mark, as was stated.",
                text=first.text,
                row=first.row,
                mark=stated,
            )
        if stated or self._shown:
            return stated or self._shown, Basis.STATED if stated else Basis.FILE
        by_delimiter = MARKS_BY_DELIMITER.get(self.grid.delimiter)
        written = set(self._doubtful)
        if by_delimiter == "." and written == {"."} and (self._is_ours or self.country.mark != ","):
            if self.country.mark == ",":
                self.notes["mark"] = Message(
                    "«%(text)s», in row %(row)s, was read with a decimal point, as in Pliego's own files.",
                    text=self._doubtful["."].text,
                    row=self._doubtful["."].row,
                )
            return ".", Basis.FILE
        mark = self.country.mark
        if not mark or by_delimiter not in (None, mark) or (mark == "," and "." in written):
            return None, Basis.NO_MATTER
        first = self._doubtful.get(",") or self._doubtful["."]
        value = numbers.parse_number(with_dollar_sign(first.text, self.country), mark)
        self.notes["mark"] = Message(
            "«%(text)s», in row %(row)s, was read as is usual in the country: as %(value)s.",
            text=first.text,
            row=first.row,
            value=f"{value:f}",
        )
        return mark, Basis.COUNTRY

    def _order(self, stated: str) -> tuple[str, Basis]:
        telling = {key: each for key, each in self._dates.items() if key[0] != key[1]}
        both = [each for key, each in telling.items() if max(key[:2]) <= 12]
        month_only = sum(first <= 12 < second for first, second, *_ in telling)
        if stated or not telling:
            return stated or DAY_FIRST, Basis.STATED if telling else Basis.NO_MATTER
        if any(second <= 12 < first for first, second, *_ in telling) or not (both or month_only):
            return DAY_FIRST, Basis.FILE
        if order := self._order_in_titled_month():
            self.notes["dates"] = Message(
                "Dates were read so that they fall in %(month)s, which the title names.",
                month=f"{self._titled_month:%Y-%m}",
            )
            return order, Basis.FILE
        # One date that reads only month first may be a slip.
        if month_only > 1 or (month_only and (not both or self._look_month_first())):
            self.notes["dates"] = Message("Dates were read month first: 01/02 is 2 January.")
            return MONTH_FIRST, Basis.FILE
        if month_only or self._look_month_first():
            first = min(both, key=lambda each: each.row)
            self.faults.append(Fault(may_be_month_first(first.text), first.row, first.field.column.name, "dates"))
            return DAY_FIRST, Basis.NO_MATTER
        self.notes["dates"] = Message("Dates were read day first: 01/02 is 1 February.")
        return DAY_FIRST, Basis.COUNTRY

    def _order_in_titled_month(self) -> str:
        """The order, if just one puts every date in the month that the title names."""
        if (titled := self._titled_month) is None:
            return ""
        fitting = [
            order
            for order, place in ((MONTH_FIRST, 0), (DAY_FIRST, 1))
            if all((key[2], key[place]) == (titled.year, titled.month) for key in self._dates)
        ]
        return fitting[0] if len(fitting) == 1 else ""

    def _look_month_first(self) -> bool:
        """A daily series that would lie closer together that way, or monthly values that would all be on firsts."""
        day_first, month_first = self._both_ways(lambda kind: kind.is_daily)
        if day_first and max(month_first) - min(month_first) < max(day_first) - min(day_first):
            return True
        day_first, month_first = self._both_ways(lambda kind: kind.is_monthly)
        return _days(month_first) == {1} and len(_days(day_first)) > 1

    def _both_ways(self, wanted: Callable[[Temporal], bool]) -> tuple[list[date], list[date]]:
        pairs = []
        for (first, second, year, _), each in self._dates.items():
            if isinstance(kind := each.field.column.type, Temporal) and wanted(kind):
                with suppress(ValueError):
                    pairs.append((date(year, second, first), date(year, first, second)))
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _days(found: Iterable[date]) -> set[int]:
    return {each.day for each in found}
