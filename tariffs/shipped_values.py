"""Loading the values that ship with a regime."""

from pathlib import Path

from django.db.models import F

from core.files.tables import Table
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.models import Batch
from core.values.text import fold
from tariffs.catalogue import CATALOGUES
from tariffs.models import Parameter


def ship_parameters(*, regime: str, path: Path) -> None:
    importer = Importer(kind=IMPORT_KINDS["parameters"], channel=Batch.Channel.SHIPPED, regime_code=regime)
    outcome = importer.load_file(path.name, path.read_bytes())
    if outcome.table and (dropped := _dropped(regime, path.name, outcome.table)):
        importer.load_entry(*dropped)


def _dropped(regime: str, file_name: str, table: Table) -> list[dict[str, str]]:
    """Rows that withdraw what an earlier release shipped and this one does not: it would cut a later value short."""
    catalogue = CATALOGUES[regime]
    listed = {
        (row["name"], fold(catalogue[row["name"]].scope(row.get("scope") or "")), str(row["valid_from"]))
        for row in table.rows([])
    }
    ours = (
        Parameter.objects.in_force()
        .filter(utility=None, batch__regime=regime)
        .annotate(file_name=F("batch__file_name"))
    )
    current = {(row.name, fold(row.applies_to), str(row.valid_from)): row for row in ours.order_by("pk")}
    return [
        {
            "name": row.name,
            "scope": row.applies_to,
            "valid_from": str(row.valid_from),
            "value": f"{row.value:f}",
            "withdraw": "yes",
        }
        for key, row in current.items()
        if key not in listed and row.value is not None and row.file_name == file_name
    ]
