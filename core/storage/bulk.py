"""Writing a very large file's rows, while Python and PostgreSQL each keep a core busy."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

from django.db import connection
from django.db.models import Model

from core.storage.database import copy_rows, fetch

FOREIGN_KEYS = """
    SELECT string_agg(quote_ident(conname), ', ') FROM pg_constraint
    WHERE conrelid = %s::regclass AND contype = 'f' AND condeferred
"""


class BulkWriter:
    """Checking foreign keys is most of PostgreSQL's work on new rows, and is usually left until the commit.

    Here it checks one part's keys while the caller prepares the next. The driver lets one thread at a time use a
    connection, so a query made meanwhile only waits. Use it inside a transaction, for rows whose parents are written.
    """

    def __init__(self, model: type[Model], columns: Sequence[str]) -> None:
        self.model = model
        self.columns = columns
        self.rows: list[Sequence[Any]] = []
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._check: Future[Any] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._thread.shutdown()
        if error is None:
            self._write()

    def flush(self) -> None:
        """Call it when the next query is furthest away."""
        if self.rows:
            self._write()
            ((keys,),) = fetch(FOREIGN_KEYS, self.model._meta.db_table)
            statement = f"SET CONSTRAINTS {keys} IMMEDIATE; SET CONSTRAINTS {keys} DEFERRED"
            self._check = self._thread.submit(connection.connection.execute, statement)

    def _write(self) -> None:
        if self._check:
            with connection.wrap_database_errors:
                self._check.result()
        copy_rows(self.model, self.columns, self.rows)
        self.rows.clear()
