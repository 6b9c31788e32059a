"""PostgreSQL features that the ORM does not offer."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import orjson
from django.db import connection, connections
from django.db.backends.signals import connection_created
from django.db.models import Field, ForeignObject, JSONField, Lookup, Model, QuerySet
from django.db.models.base import ModelState
from psycopg import sql

M = TypeVar("M", bound=Model)


def id_array(ids: Iterable[int]) -> str:
    return f"{{{orjson.dumps(list(map(int, ids))).decode()[1:-1]}}}"


def fetch(statement: str, *parameters: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall())


def rows_of(rows: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """A `values_list` at the driver's own speed. JSON comes as text."""
    statement, parameters = rows.query.sql_with_params()
    return fetch(statement, *parameters)


def instances(rows: QuerySet[M]) -> list[M]:
    """For reading many: in a quarter of the ORM's time, with no signals sent."""
    model = rows.model
    fields = rows.model._meta.concrete_fields
    found = []
    names = [field.attname for field in fields]
    structured = [field.attname for field in fields if isinstance(field, JSONField)]
    for row in rows_of(rows.values_list(*names)):
        instance = model.__new__(model)
        values = vars(instance)
        values.update(zip(names, row, strict=True), _state=ModelState())
        instance._state.adding = False
        instance._state.db = rows.db
        for name in structured:
            values[name] = values[name] and orjson.loads(values[name])
        found.append(instance)
    return found


class AnyText(Lookup[Any]):
    """`code__among={…}`: as `AnyOf`, for text."""

    lookup_name = "among"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = self.process_lhs(compiler, connection)
        listed = "ARRAY(SELECT json_array_elements_text(%s))"
        return f"{column} = ANY({listed})", (*parameters, orjson.dumps(list(self.rhs)).decode())


class AnyOf(Lookup[Any]):
    """`id__any=[…]`: like `__in` for integers, as one array, so that a chunk's ids cost the ORM nothing each.

    Many are best given as a set: the ORM looks at each item of a list.
    """

    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s::bigint[])", (*parameters, id_array(self.rhs))


Field.register_lookup(AnyText)
Field.register_lookup(AnyOf)
ForeignObject.register_lookup(AnyOf)


def copy_rows(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write rows with one COPY. JSON values must already be text."""
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
        sql.Identifier(model._meta.db_table), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement.as_string()) as copy:
        for row in rows:
            copy.write_row(row)


def reserve_ids(model: type[Model], count: int) -> list[int]:
    """Primary keys for rows that COPY will write, so that other rows can point at them first."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(name) FROM CAST(pg_get_serial_sequence(%s, 'id') AS regclass) name, generate_series(1, %s)",
            [model._meta.db_table, count],
        )
        return [pk for (pk,) in cursor.fetchall()]


@contextmanager
def progress_apart(model: type[Model], pk: int) -> Iterator[Callable[..., None]]:
    """A function that sets a row's columns and its `active_at` at once, though the caller is in a transaction."""
    apart = connections.create_connection("default")

    def tell(**values: Any) -> None:
        assigned = "".join(f"{apart.ops.quote_name(name)} = %s, " for name in values)
        with apart.cursor() as cursor:
            statement = f"UPDATE {model._meta.db_table} SET {assigned}active_at = now() WHERE id = %s"
            cursor.execute(statement, [*values.values(), pk])

    try:
        yield tell
    finally:
        apart.close()


def share_lock(name: str) -> None:
    """As `lock`, but it waits only for one that holds the name alone."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock_shared(hashtextextended(%s, 0))", [name])


def lock(name: str) -> None:
    """Wait for any other transaction that holds this name, then hold it until this one ends."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [name])


@contextmanager
def held_apart(name: str, *, waits: bool) -> Iterator[bool]:
    """As `lock`, for work of many transactions. It says whether it got the name.

    A connection of its own stays in one transaction meanwhile, so this holds behind a pooler too.
    """
    apart = connections.create_connection("default")
    try:
        apart.set_autocommit(False)
        with apart.cursor() as cursor:
            function = "pg_advisory_xact_lock" if waits else "pg_try_advisory_xact_lock"
            cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))::text", [name])
            is_held = waits or cursor.fetchone()[0] == "true"
        yield is_held
    finally:
        apart.close()


def notice_a_pooler(connection: Any, **_: Any) -> None:
    """For each new connection. PgBouncer may give each transaction another session, in which no open cursor lives.

    It tells its client a made-up process id, which is how it is known.
    """
    if "IS_POOLED" not in connection.settings_dict:
        ((pid,),) = connection.connection.execute("SELECT pg_backend_pid()").fetchall()
        is_pooled = pid != connection.connection.info.backend_pid
        connection.settings_dict["IS_POOLED"] = is_pooled
        if is_pooled:
            connection.settings_dict["DISABLE_SERVER_SIDE_CURSORS"] = True


connection_created.connect(notice_a_pooler)
