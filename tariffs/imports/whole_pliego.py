"""The `pliego` import kind, which brings parameters, formulas and published prices at once."""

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
from tariffs.imports.columns import FORMULA, NAME, SCOPE, TRAILING_COLUMNS, VALID_FROM, VALUE
from tariffs.imports.dated import DatedKind, preview_as_reviewed
from tariffs.imports.formula_kind import Formulas
from tariffs.imports.parameters import Parameters


class WholePliego(ImportKind):
    """One batch, so that a version's parameters, formulas and published prices are approved together."""

    name = "pliego"
    title = Message("Pliego")
    approval = Approval.ALWAYS
    sets_prices = True
    parts: dict[str, DatedKind] = {"parameter": Parameters(), "formula": Formulas(), "charge": Charges()}

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        labels = {
            "parameter": Message("Parameter"),
            "formula": Message("Formula"),
            "charge": Message("Published price"),
        }
        part = Choice(tuple(self.parts), labels, {"parametro": "parameter", "cargo": "charge"})
        values = replace(VALUE, required=False), replace(FORMULA, required=False)
        name = replace(NAME, help=Message("For a published price, its concept, with its tariff as the scope."))
        return (
            Column("part", Message("Part"), part, headers="parte"),
            name,
            SCOPE,
            VALID_FROM,
            *values,
            *TRAILING_COLUMNS,
        )

    def load(self, load: Load) -> None:
        by_part: dict[str, list[Row]] = {part: [] for part in self.parts}
        for row in load.rows():
            if not self.parts[row["part"]].serves(load.batch.regime):
                load.fail(row, "part", Message("this regime has no formulas."))
            elif row.get(column := self.parts[row["part"]].value_column) is None:
                load.fail(row, column, Message("a value is required."))
            elif row.get("value") is not None and row.get("formula") is not None:
                load.fail(row, "formula", Message("give a value or a formula, not both. Write decimals with a point."))
            else:
                row.update(concept=row["name"], tariff=row.get("scope") or "")
                by_part[row["part"]].append(row)
        for part, rows in by_part.items():
            self.parts[part].store(load, rows)
        preview_as_reviewed(self, load)

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        return [change for kind in self.parts.values() for change in kind.review(batch)]
