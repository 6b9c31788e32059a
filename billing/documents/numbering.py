"""Numbers with no gaps. They are taken in the transaction that uses them, and others wait until it ends."""

from collections.abc import Iterator, Mapping

from django.db import connection

from billing.models import Series
from billing.models.documents import RECEIPT, Kind
from core.models import Utility

PREFIXES = {Kind.INVOICE.value: "F", Kind.DEBIT_NOTE.value: "ND", Kind.CREDIT_NOTE.value: "NC", RECEIPT: "R"}


def open_series(utility: Utility) -> None:
    series = [Series(utility=utility, kind=kind, prefix=prefix) for kind, prefix in PREFIXES.items()]
    Series.objects.bulk_create(series, ignore_conflicts=True)


def take_numbers(utility: Utility, counts: Mapping[str, int]) -> dict[str, Iterator[tuple[int, str]]]:
    numbers = {}
    with connection.cursor() as cursor:
        # Always in one order, so that two chunks cannot each hold a series that the other wants.
        for kind, count in sorted(counts.items()):
            cursor.execute(
                "UPDATE billing_series SET last_number = last_number + %s WHERE utility_id = %s AND kind = %s"
                " RETURNING prefix, last_number",
                [count, utility.pk, kind],
            )
            prefix, last = cursor.fetchone()
            numbers[kind] = iter([(n, f"{prefix}-{n:06}") for n in range(last - count + 1, last + 1)])
    return numbers
