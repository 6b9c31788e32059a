"""What a regime's demo is played with: sample files loaded, and runs made, through the product's own operations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from billing.models import Document
from billing.runs import lifecycle
from billing.runs.command import carry_out
from core.files.instructions import Instructions
from core.files.sheets import Sheet, sheet_bytes
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.jobs.commands import write_file
from core.models import Batch, Utility

# The source and standing of a made-up value.
SAMPLE = ("Valor de muestra", "sample")


@dataclass(frozen=True)
class Stage:
    code: str
    # Where a copy of each file goes, for the visitor to read or try.
    folder: Path

    @property
    def utility(self) -> Utility:
        return Utility.objects.get(code=self.code)

    def load(self, kind: str, header: str, rows: Iterable[Sequence[Any]], *, name: str = "") -> None:
        self.load_file(kind, f"{name or kind}.csv", sheet_bytes(Sheet("", header.split(), rows), file_format="csv"))

    def load_file(self, kind: str, name: str, content: bytes) -> None:
        write_file(self.folder / name, content)
        utility = None if kind == "utilities" else self.utility
        Importer(
            kind=IMPORT_KINDS[kind], channel=Batch.Channel.COMMAND, utility=utility, instructions=Instructions(mark=".")
        ).load_file(name, content)

    def run(self, kind: str, issue_date: date, period: date | None = None) -> None:
        list(
            carry_out(
                lifecycle.plan(utility=self.utility, kind=kind, period=period, issue_date=issue_date), locally=True
            )
        )

    def pay(self, period: date, *, after: Mapping[str, int | None], usually: int, today: date) -> None:
        """A bank file that pays the period's invoices that many days after their issue. None is never."""
        invoices = Document.objects.filter(utility=self.utility, period=period, kind="invoice", total__gt=0)
        rows = [
            (code, issued + timedelta(days), total, f"B-{number}")
            for code, issued, total, number in invoices.order_by("pk").values_list(
                "contract__code", "issue_date", "total", "number"
            )
            if (days := after.get(code, usually)) is not None and issued + timedelta(days) <= today
        ]
        sheet = Sheet("", ("contract", "date", "amount", "reference"), rows)
        self.load_file("payments", f"payments_{period:%Y-%m}.csv", sheet_bytes(sheet, file_format="csv"))
