"""The reader: time in step with the rows, and quick refusals past the limits."""

import statistics
import zipfile
from pathlib import Path

import xlsxwriter

from benchmarks import bench, households
from core.files import limits
from core.files.reader import open_table
from core.imports.kinds import IMPORT_KINDS

HEADER = ("Medidor", "Fecha", "Registro", "Lectura")
ROUNDS = 3


def _written(extension: str, count: int) -> Path:
    path = bench.HOME / f"{count}.{extension}"
    rows = [HEADER, *((f"M{n}", "15/03/2014", "kWh", f"{n % 9973},5") for n in range(count))]
    if extension == "csv":
        path.write_text("".join(";".join(row) + "\n" for row in rows))
        return path
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return path


def _seconds_to_read(path: Path) -> float:
    return bench.seconds(lambda: sum(1 for _ in open_table(path, IMPORT_KINDS["readings"].columns(None)).rows([])))


def _past_the_limits() -> dict[str, Path]:
    rows, cell, packed = (bench.HOME / name for name in ("rows.csv", "cell.csv", "packed.zip"))
    rows.write_text(";".join(HEADER) + "\n" + "1;2\n" * (limits.MOST_ROWS + 10_000))
    cell.write_text(";".join(HEADER) + "\n" + "x" * 200_000_000)
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w", force_zip64=True) as member,
    ):
        for _ in range(limits.LARGEST_UNPACKED // 2**24 + 1):
            member.write(b"0" * 2**24)
    return {"too many rows": rows, "an endless cell": cell, "too large unpacked": packed}


def measure(count: int) -> None:
    for extension, few in (("csv", count), ("xlsx", count // 5)):
        paths = [_written(extension, each) for each in (few, 10 * few)]
        rounds = [[_seconds_to_read(path) for path in paths] for _ in range(ROUNDS)]
        small, large = map(statistics.median, zip(*rounds, strict=True))
        bench.fact(f"{extension}, rows a second", f"{10 * few / large:,.0f}")
        bench.ratio(f"{extension}, {10 * few:,} rows ÷ {few:,}", large / small, most=12)
    households.found("refusing", 1)
    for name, path in _past_the_limits().items():
        refused = bench.pliego(f"import_data readings {path} --utility GT", status=1)
        bench.ratio(f"{name}: refused in {refused.seconds:.1f} s, MB", refused.megabytes, most=1000)
        path.unlink()
