"""The `tariff` import kind: rows, bands, prices and parameters in one batch, and so under one approval."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from core.files.columns import Choice, Column
from core.files.tables import Row
from core.imports.kinds import Approval, ImportKind, Load
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message
from tariffs.imports.charges import Charges
from tariffs.imports.columns import SCOPE, TRAILING_COLUMNS, VALID_FROM, VALUE
from tariffs.imports.dated import preview_as_reviewed
from tariffs.imports.parameters import Parameters
from tariffs.schedules.band_imports import STARTS, TimeBands
from tariffs.schedules.row_import import CONCEPT, DETAILS, QUANTITY, TARIFF, ScheduleRows, has_schedules, spell_tariffs

ROW = "row"
BAND = "band"
PRICE = "charge"
PARAMETER = "parameter"
PARTS = {
    ROW: Message("Schedule row"),
    BAND: Message("Band"),
    PRICE: Message("Published price"),
    PARAMETER: Message("Parameter"),
}
# By part: the columns that it needs, and those that it may have besides.
DATED = ("valid_until", "source", "standing")
NEEDS = {
    ROW: (("tariff", "concept", "quantity"), (*(each.name for each in DETAILS), *DATED)),
    BAND: (("tariff", "days", "start", "band"), ("season_from", "source", "standing")),
    PRICE: (("tariff", "concept", "value"), DATED),
    PARAMETER: (("concept", "value"), ("tariff", "scope", *DATED)),
}


class WholeTariff(ImportKind):
    name = "tariff"
    title = Message("Whole tariff")
    approval = Approval.ALWAYS
    sets_prices = True
    tables = "pliego"

    def serves(self, regime: str) -> bool:
        return has_schedules(regime)

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        concept = replace(CONCEPT, help=Message("For a parameter, its name."))
        optional = (TARIFF, concept, QUANTITY, *DETAILS, VALUE, SCOPE, *STARTS)
        return (
            Column(
                "part", Message("Part"), Choice(tuple(PARTS), PARTS, {"fila": ROW, "precio": PRICE}), headers="parte"
            ),
            VALID_FROM,
            *(replace(each, required=False) for each in optional),
            *TRAILING_COLUMNS,
        )

    def load(self, load: Load) -> None:
        by_part: dict[str, list[Row]] = {part: [] for part in PARTS}
        for row in filter(lambda row: _is_whole(load, row), load.rows()):
            by_part[row["part"]].append(row)
        ScheduleRows().store(load, by_part[ROW])
        TimeBands().store(load, by_part[BAND])
        # Which prices and parameters there are follows from the rows.
        if load.faults:
            return
        spell_tariffs(load, by_part[PRICE])
        Charges().store(load, by_part[PRICE])
        for row in by_part[PARAMETER]:
            row["name"] = row["concept"]
        Parameters().store(load, by_part[PARAMETER])
        preview_as_reviewed(self, load)

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        # Only a set of bands keeps its description, as no one row says it.
        bands = [each for each in batch.changes if any(name.startswith("days=") for name, *_ in each["fields"])]
        dated = (change for kind in (ScheduleRows(), Charges(), Parameters()) for change in kind.review(batch))
        return [*dated, *(each | {"label": PARTS[BAND]} for each in bands)]

    def objections(self, batch: Batch) -> Sequence[Message]:
        return ScheduleRows().objections(batch)


def _is_whole(load: Load, row: Row) -> bool:
    needed, allowed = NEEDS[row["part"]]
    given = {name for name, value in row.items() if value is not None}
    if lacking := [name for name in needed if name not in given]:
        load.fail(row, lacking[0], Message("a value is required."))
    elif stray := sorted(given.difference(needed, allowed, ("part", "valid_from", "withdraw"))):
        load.fail(row, stray[0], Message("this part has no such column. Leave it empty."))
    else:
        return True
    return False
