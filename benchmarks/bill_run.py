"""The write path of a bill run, against a bare COPY of as many invoices, in one run.

python -m benchmarks.bill_run [CONTRACTS]
"""

import os
import resource
import sys
import time
from collections.abc import Callable

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
os.environ.pop("DATABASE_URL", None)
django.setup()

from django.core.management import call_command  # noqa: E402
from django.db import connection, transaction  # noqa: E402

from tests import acts  # noqa: E402

CHUNK = 2000
BARE_TABLES = """
    CREATE TABLE bare_invoice (
        id bigint PRIMARY KEY, contract_id bigint REFERENCES customers_contract, number text UNIQUE, period date,
        total numeric(18, 2), UNIQUE (contract_id, period));
    CREATE TABLE bare_line (
        id bigserial PRIMARY KEY, invoice_id bigint REFERENCES bare_invoice, concept text, amount numeric(18, 2));
    CREATE TABLE bare_entry (
        id bigserial PRIMARY KEY, invoice_id bigint REFERENCES bare_invoice, account text, amount numeric(18, 2));
    CREATE INDEX ON bare_line (invoice_id);
    CREATE INDEX ON bare_entry (invoice_id);
"""


def bare_copy(contracts: list[int]) -> None:
    """Invoices of five lines and three ledger rows, with indexes and foreign keys, and nothing read or worked out."""
    for first in range(0, len(contracts), CHUNK):
        ids = contracts[first : first + CHUNK]
        tables = {
            "bare_invoice": ((pk, pk, f"F-{pk}", "2023-01-01", "13.75") for pk in ids),
            "bare_line (invoice_id, concept, amount)": ((pk, name, "2.75") for pk in ids for name in "abcde"),
            "bare_entry (invoice_id, account, amount)": ((pk, name, "0") for pk in ids for name in "abc"),
        }
        with transaction.atomic(), connection.cursor() as cursor:
            for table, rows in tables.items():
                with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main(count: int) -> None:
    call_command("setup")
    utility = acts.flat_utility(contracts=count)
    acts.load("charges", "tariff,concept,valid_from,value\nA,meter,2023-01-01,1\nA,levy,2023-01-01,2", utility)
    with connection.cursor() as cursor:
        cursor.execute(f"{BARE_TABLES} ANALYZE")
    ids = list(utility.contract_set.order_by("pk").values_list("pk", flat=True))
    baseline = seconds(lambda: bare_copy(ids))
    print(f"{count:,} invoices\n{'bare COPY':12}{baseline:7.1f} s")
    for kind in ("bill", "verify"):
        taken = seconds(lambda kind=kind: acts.run(utility, kind, "2023-01"))
        print(f"{kind:12}{taken:7.1f} s{taken / baseline:7.2f} times the bare COPY")
    if utility.document_set.count() != count:
        sys.exit("The run did not bill every contract.")
    print(
        f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB, the import of contracts included"
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50_000)
