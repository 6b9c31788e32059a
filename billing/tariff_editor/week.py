"""A draft's time bands as a week's grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time
from itertools import groupby
from typing import Any

from billing.tariff_editor.draft import Texts
from core.values.messages import Message, Refused
from tariffs.schedules.band_imports import STARTS
from tariffs.schedules.bands import Bands, BandStart

WEEK = (
    *(
        (day, "weekday")
        for day in (Message("Monday"), Message("Tuesday"), Message("Wednesday"), Message("Thursday"), Message("Friday"))
    ),
    (Message("Saturday"), "saturday"),
    (Message("Sunday and holidays"), "sunday"),
)
QUARTERS = [time(hour, minute) for hour in range(24) for minute in (0, 15, 30, 45)]
COLOURS = 6


@dataclass(frozen=True)
class Run:
    band: str
    start: time
    quarters: int
    colour: int


def weeks_of(typed: Sequence[Texts]) -> list[tuple[str, list[tuple[Message, list[Run]]]]]:
    """For each season, each day's runs of one band. Nothing until every day has its bands."""
    try:
        read: list[dict[str, Any]] = [
            {each.name: band[each.name] and each.type.parse(band[each.name], ".") for each in STARTS} for band in typed
        ]
    except Refused:
        return []
    bands = Bands(BandStart(**each) for each in read if each["band"] and each["days"] and each["start"] != "")
    if any(bands.days_with_no_midnight()):
        return []
    return [(season, [(day, _runs(bands, season, kind)) for day, kind in WEEK]) for season in bands.seasons]


def _runs(bands: Bands, season: str, kind: str) -> list[Run]:
    runs = ((band, list(run)) for band, run in groupby(QUARTERS, bands.of(season, kind).band_at))
    return [Run(band.replace("_", " "), run[0], len(run), bands.names.index(band) % COLOURS) for band, run in runs]
