"""Loading the values that ship with a regime."""

from pathlib import Path

from core.imports.kinds import IMPORT_KINDS
from core.imports.loading import Importer
from core.models import Batch


def ship_parameters(*, regime: str, path: Path) -> None:
    importer = Importer(kind=IMPORT_KINDS["parameters"], channel=Batch.Channel.SHIPPED, regime_code=regime)
    importer.load_file(path.name, path.read_bytes())
