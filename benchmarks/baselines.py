"""Writing bare invoices: five lines and three ledger rows each, with indexes and foreign keys, and nothing read."""

from decimal import Decimal
from typing import Any

from django.db import connection, models, transaction

from benchmarks import bench
from benchmarks.households import FIRST
from core.storage.database import copy_rows
from customers.models import Contract

CHUNK = 2000
AMOUNT = Decimal("2.75")


class Invoice(models.Model):
    contract = models.ForeignKey(Contract, models.DO_NOTHING, related_name="+", db_index=False)
    number = models.BigIntegerField(unique=True)
    period = models.DateField()
    total = models.DecimalField(max_digits=18, decimal_places=2)

    class Meta:
        app_label = "bare"
        constraints = [models.UniqueConstraint(fields=["contract", "period"], name="one_bare_invoice")]

    def __str__(self) -> str:
        return str(self.number)


class Part(models.Model):
    invoice = models.ForeignKey(Invoice, models.DO_NOTHING, related_name="+")
    name = models.CharField(max_length=40)
    amount = models.DecimalField(max_digits=18, decimal_places=2)

    class Meta:
        abstract = True
        app_label = "bare"


class Line(Part):
    def __str__(self) -> str:
        return self.name


class Entry(Part):
    def __str__(self) -> str:
        return self.name


PARTS: dict[Any, str] = {Line: "abcde", Entry: "abc"}


def copied(ids: range) -> None:
    rows = ((pk, pk, pk, FIRST, AMOUNT) for pk in ids)
    copy_rows(Invoice, ("id", "contract_id", "number", "period", "total"), rows)
    for model, names in PARTS.items():
        copy_rows(model, ("invoice_id", "name", "amount"), ((pk, name, AMOUNT) for pk in ids for name in names))


def saved(ids: range) -> None:
    for pk in ids:
        invoice = Invoice(contract_id=pk, number=pk, period=FIRST, total=AMOUNT)
        invoice.save()
        for model, names in PARTS.items():
            for name in names:
                model(invoice=invoice, name=name, amount=AMOUNT).save()


def seconds(write: Any, count: int) -> float:
    """In one process, and a transaction to each chunk."""

    def in_chunks() -> None:
        for first in range(1, count + 1, CHUNK):
            with transaction.atomic():
                write(range(first, min(first + CHUNK, count + 1)))

    with connection.schema_editor() as editor:
        for model in (Invoice, *PARTS):
            editor.create_model(model)
    taken = bench.seconds(in_chunks)
    bench.sql("DROP TABLE bare_line, bare_entry, bare_invoice")
    return taken
