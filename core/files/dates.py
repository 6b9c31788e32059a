"""Reading days and months as people and spreadsheets write them."""

import functools
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from core.files.grids import Cell
from core.values.messages import Message, Refused
from core.values.text import fold

FIRST_YEAR = 1900
LAST_YEAR = 2199
DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
# Two-digit years from this one on are of the 1900s.
PIVOT = 50
_MONTH_NAMES = (
    "enero ene january jan|febrero feb february|marzo mar march|abril abr april apr|mayo may|junio jun june"
    "|julio jul july|agosto ago august aug|septiembre setiembre sep sept set september|octubre oct october"
    "|noviembre nov november|diciembre dic december dec"
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split("|"), 1) for name in names.split()}
_FILLERS = re.compile(
    "del?|o|of|st|nd|rd|th|lunes|martes|miercoles|jueves|viernes|sabado|domingo|(mon|tues|wednes|thurs|fri|satur|sun)day"
)
# A local time of day, or midnight anywhere. Another time with an offset may be of another day here.
_CLOCK = re.compile(
    r"(,? |t)(0?0:00(:00(\.0+)?)?(z|[-+][0-9]{2}:?[0-9]{2})"
    r"|([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]+)?)?( ?[ap]\.? ?m\.?)?)$"
)
IN_DIGITS = re.compile(r"([0-9]{1,2})( ?[-/. ] ?)([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9:])")
_NAMED_MONTH = re.compile(r"(\b[0-9]{1,2}(?: de |[-/. ]))?\b([a-z]{3,10})(?: del? |[-/., ]+)((?:19|20)[0-9]{2})\b")
_SERIAL = re.compile(r"[0-9]{5}([.,][0-9]+)?|2958465")
# 1970 to 2064, and 31 December 9999.
_SERIALS = range(25_569, 60_000)
_NO_END = 2_958_465


def swap_day_and_month(text: str) -> str:
    found = IN_DIGITS.match(text)
    return f"{found[3]}{found[2]}{found[1]}{text[found.end(3) :]}" if found else text


def full_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) != 2 else 2000 if int(digits) < PIVOT else 1900)


@functools.lru_cache(maxsize=4096)
def parse_day(text: str) -> date:
    """Year first, day first, or with the month named."""
    bare = _CLOCK.sub("", fold(text))
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+|[^-/., ]", bare) if not _FILLERS.fullmatch(part)]
    if re.fullmatch("[0-9]{8}", bare):
        parts = [bare[:4], bare[4:6], bare[6:]]
    try:
        if parts[0] in MONTHS:
            month, day, year = parts
        else:
            year, month, day = parts if len(parts[0]) == 4 else reversed(parts)
        found = date(full_year(year), MONTHS.get(month) or int(month), int(day))
        # 24-02-01 is as likely to have its year first.
        is_plain = len(year) == 4 or month in MONTHS or re.fullmatch(r"[0-9]+([/.])[0-9]+\1[0-9]+", bare)
        if FIRST_YEAR <= found.year <= LAST_YEAR and is_plain:
            return found
    except (ValueError, OverflowError, IndexError):
        pass
    raise Refused(Message("«%(text)s» is not a date that exists, written YYYY-MM-DD or DD/MM/YYYY.", text=text))


def parse_month(text: str) -> date:
    """A month, or its first day."""
    spaced = re.sub(r"^([0-9]{4})([0-9]{2})$", r"\1-\2", text)
    for attempt in (text, f"{spaced}-1" if re.match(r"[0-9]{4}", text) else f"1-{text}"):
        try:
            if (found := parse_day(attempt)).day == 1:
                return found
        except Refused:
            continue
    raise Refused(Message("«%(text)s» is not a month. Write YYYY-MM.", text=text))


def month_named_in(titles: Sequence[str]) -> date | None:
    """The one month that a file's titles name with its year, as in «Mes de Enero de 2021». A whole date names none."""
    found = set()
    for title in titles:
        for day, name, year in _NAMED_MONTH.findall(fold(title)):
            if not day and name in MONTHS:
                found.add(date(int(year), MONTHS[name], 1))
    return found.pop() if len(found) == 1 else None


def from_serial(cell: Cell, *, from_1904: bool = False) -> Cell | None:
    """The day, or day and time, that a spreadsheet's count of days stands for. None if the cell is no such count."""
    if isinstance(cell, str) and _SERIAL.fullmatch(cell):
        cell = Decimal(cell.replace(",", "."))
    if not isinstance(cell, Decimal) or not cell.is_finite():
        return None
    if cell == _NO_END:
        return date.max
    if not _SERIALS.start <= (days := cell + (1462 if from_1904 else 0)) < _SERIALS.stop:
        return None
    # To the minute, because a count that is shown with five decimals is off by up to a second.
    moment = datetime.combine(date(1899, 12, 30), time()) + timedelta(minutes=round(days * 1440))
    return moment.date() if moment.time() == time() else moment.isoformat(" ")
