"""The whole `import_data readings` command, against a bare COPY of the same rows."""

from datetime import date

from django.db import transaction

from benchmarks import bench, households
from core.models import Batch
from core.storage.database import copy_rows
from customers.models import Reading

DAY = date(2014, 3, 5)


def measure(count: int) -> None:
    households.found("unread", 10 * count)
    rows = bench.sql(f"SELECT id, serial, {households.DIAL.format(months=2)} FROM customers_meter ORDER BY id")
    path = bench.HOME / "readings.csv"
    path.write_text(
        "meter,date,register,value\n" + "".join(f"{serial},{DAY},kwh,{value}\n" for _, serial, value in rows)
    )

    @transaction.atomic
    def bare() -> None:
        batch = Batch.objects.create(kind="readings", channel="command").pk
        columns = ("batch_id", "meter_id", "date", "register", "value", "is_estimate", "reason")
        copy_rows(Reading, columns, ((batch, pk, DAY, "kwh", value, False, "") for pk, _, value in rows))

    bench.fork("copied", of="unread")
    copied = bench.seconds(bare)
    bench.drop("copied")
    bench.use("unread")
    imported = bench.pliego(f"import_data readings {path} --utility GT")
    if Reading.objects.filter(date=DAY).count() != len(rows):
        raise SystemExit("Not every reading was imported.")
    bench.drop("unread")
    bench.fact(f"bare COPY of {len(rows):,}, into the same table", f"{copied:.1f} s")
    bench.fact("import_data", f"{imported.seconds:.1f} s")
    bench.fact("its memory", f"{imported.megabytes} MB")
    bench.ratio("import_data ÷ bare COPY", imported.seconds / copied, most=2)
