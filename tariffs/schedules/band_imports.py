"""The `bands` and `holidays` import kinds."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, time

from core.files.columns import CellType, Choice, Column, Day, Text, YesNo
from core.files.grids import Cell, as_text
from core.files.tables import Row
from core.imports.kinds import Approval, ImportKind, Load
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.text import fold
from tariffs.imports.columns import VALID_FROM
from tariffs.models import Holiday, TimeBand
from tariffs.schedules import stored
from tariffs.schedules.bands import ALL, DAYS, Bands, BandStart, is_a_season
from tariffs.schedules.checks import fault_of_band
from tariffs.schedules.names import code_of
from tariffs.schedules.row_import import TARIFF, has_schedules, spell_tariffs

MOST_STARTS = 500


class TimeOfDay(CellType):
    def parse(self, cell: Cell, mark: str | None) -> time:
        found = re.fullmatch(r"([01]?[0-9]|2[0-3]):(00|15|30|45)(?::00)?", text := as_text(cell))
        if found is None:
            raise Refused(Message("«%(text)s» is not a quarter-hour from 00:00 to 23:45.", text=text))
        return time(int(found[1]), int(found[2]))


class Season(CellType):
    def parse(self, cell: Cell, mark: str | None) -> str:
        # A spreadsheet that made a date of 04-01 may have taken it for either January or April.
        text = as_text(cell).removeprefix("'").upper().replace("DOM", "SUN").replace("ULT", "LAST")
        if not is_a_season(text):
            raise Refused(
                Message("«%(text)s» starts no season. Write, as text, 04-01, 04-SUN1 or 10-SUNLAST.", text=text)
            )
        return text


class BandName(Text):
    def parse(self, cell: Cell, mark: str | None) -> str:
        if fault := fault_of_band(text := super().parse(cell, mark)):
            raise Refused(fault)
        return code_of(text)


DAY_SPELLINGS = {
    **dict.fromkeys(("todos", "diario"), ALL),
    **dict.fromkeys(("laborable", "laborables", "habil", "habiles", "weekdays"), "weekday"),
    **dict.fromkeys(("sabado", "sabados"), "saturday"),
    **dict.fromkeys(("domingo", "domingos"), "sunday"),
}
STARTS = (
    Column("days", Message("Days"), Choice(tuple(DAYS), DAYS, DAY_SPELLINGS), headers="días"),
    Column("start", Message("Starts at"), TimeOfDay(), headers="inicio|hora|hora de inicio"),
    Column("band", Message("Band"), BandName(), headers="banda|franja|periodo horario"),
    Column(
        "season_from",
        Message("Season starts on"),
        Season(),
        required=False,
        headers="temporada|temporada desde",
        help=Message("04-01, or a month's Sunday: 04-SUN1, 10-SUNLAST. If empty, all year."),
    ),
)
WITHDRAW = Column("withdraw", Message("Withdraw"), YesNo(), required=False, headers="retirar")


class _OfSchedules(ImportKind):
    approval = Approval.ALWAYS
    sets_prices = True

    def serves(self, regime: str) -> bool:
        return has_schedules(regime)


class TimeBands(_OfSchedules):
    """A file's rows for a tariff and a first day are all its bands from that day."""

    name = "bands"
    title = Message("Time bands")
    tables = "pliego"

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return TARIFF, VALID_FROM, *STARTS, WITHDRAW

    def load(self, load: Load) -> None:
        self.store(load, list(load.rows()))

    def store(self, load: Load, rows: Sequence[Row]) -> None:
        spell_tariffs(load, rows)
        known = stored.band_sets(load.utility.pk, load.revision)
        groups = defaultdict(list)
        for row in rows:
            groups[row["tariff"], row["valid_from"]].append(row)
        for (tariff, day), own in groups.items():
            old = known.get((fold(tariff), day))
            starts = _starts(load, own, exist=old is not None)
            if load.compare(f"{tariff} · {day}", _described(old) if old else None, _described(starts)):
                place = {"batch": load.batch, "utility": load.utility, "tariff": tariff, "valid_from": day}
                withdrawal = [BandStart("", ALL, time(), "")]
                TimeBand.objects.bulk_create(TimeBand(**place, **each._asdict()) for each in starts or withdrawal)


def _starts(load: Load, rows: Sequence[Row], *, exist: bool) -> list[BandStart]:
    """Empty where the rows withdraw the bands that `exist`."""
    if withdrawn := [row for row in rows if row.get("withdraw")]:
        if len(withdrawn) < len(rows):
            load.fail(
                withdrawn[0], "withdraw", Message("bands are withdrawn all together. Leave this row out instead.")
            )
        elif not exist:
            load.fail(rows[0], "withdraw", Message("the utility has no value of its own that starts on that day."))
        return []
    if len(rows) > MOST_STARTS:
        raise Refused(Message("a tariff has at most %(most)s rows.", most=MOST_STARTS))
    first: dict[tuple[str, str, time], Row] = {}
    for row in rows:
        earlier = first.setdefault((row.get("season_from") or "", row["days"], row["start"]), row)
        if earlier["band"] != row["band"]:
            load.conflict(row, earlier.number)
    starts = [BandStart(*place, row["band"]) for place, row in first.items()]
    for season, kind in Bands(starts).days_with_no_midnight():
        days = Message("%(label)s (%(unit)s)", label=DAYS[kind], unit=season) if season else DAYS[kind]
        load.fail(rows[0], "start", Message("each day needs a band at 00:00. These have none: %(days)s.", days=days))
    return starts


def _described(starts: Iterable[BandStart]) -> dict[str, str]:
    """For whoever approves it: each kind of day, and its bands in order."""
    days = defaultdict(list)
    for season, kind, start, band in sorted(starts):
        days[f"days={kind} {season}".strip()].append(f"{start:%H:%M} {band}")
    return {name: ", ".join(own) for name, own in days.items()}


class Holidays(_OfSchedules):
    name = "holidays"
    title = Message("Holidays of the time bands")

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            Column("date", Message("Date"), Day(), headers="fecha|día", help=Message("It has Sunday's bands.")),
            Column("name", Message("Name"), Text(100), headers="nombre|feriado|festivo|asueto"),
            WITHDRAW,
        )

    def load(self, load: Load) -> None:
        known = stored.holidays(load.utility.pk, load.revision)
        fresh: dict[date, str] = {}
        for day, row in load.distinct(lambda row: row["date"]).items():
            name = "" if row.get("withdraw") else row["name"]
            if not name and day not in known:
                load.fail(row, "withdraw", Message("the utility has no value of its own that starts on that day."))
            elif load.compare(str(day), {"name": known[day]} if day in known else None, {"name": name}):
                fresh[day] = name
        Holiday.objects.bulk_create(
            Holiday(batch=load.batch, utility=load.utility, date=day, name=name) for day, name in fresh.items()
        )
