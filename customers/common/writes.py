"""The bulk writer, which makes and stores rows without the work that Django does for each value.

Rows go through `executemany` or, where there are many on PostgreSQL, through `COPY`.
"""

import json
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from enum import Enum, auto
from functools import cache, partial
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models, transaction
from django.db.models.base import ModelState

M = TypeVar("M", bound=models.Model)
_STORED_AS_THEY_ARE = frozenset({str, int, bool, float, bytes, type(None)})
_WORTH_COPYING = 200


class _Verb(Enum):
    ADD = auto()
    UPDATE = auto()
    DELETE = auto()


class Write(NamedTuple):
    verb: _Verb
    table: str
    #: The values of each column, as the database takes them.
    columns: dict[str, list[Any]]
    #: The columns that pick a row out. A row that is added with a key replaces any that is held.
    key: Sequence[str] = ()

    def with_values(self, **columns: list[Any]) -> "Write":
        return self._replace(columns=self.columns | columns)


def make(model: type[M], **values: Any) -> M:
    """As `model(**values)`, where a relation is given by its ID. It sends no signal."""
    fixed, fresh = _defaults(model)
    row, given = model.__new__(model), {**fixed, **values, "_state": ModelState()}
    if len(given) > len(fixed) + 1:
        raise TypeError(f"{model.__name__} has no field {min(values.keys() - fixed.keys())}.")
    for name, default in fresh:
        if name not in values:
            given[name] = default()
    row.__dict__ = given
    return row


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], list[tuple[str, Callable[[], Any]]]]:
    fields = model._meta.concrete_fields
    fresh = [(f.attname, f.default) for f in fields if f.has_default() and callable(f.default)]
    return {f.attname: f.get_default() for f in fields}, fresh


def adding(rows: Sequence[models.Model], key: Sequence[str] = (), leave: Collection[str] = ()) -> list[Write]:
    """An automatic key is written only if it is the `key`, or the rows have been given one."""
    if not rows:
        return []
    meta = rows[0]._meta
    is_numbered = rows[0].pk is not None and not key
    fields = [f for f in meta.concrete_fields if f is not meta.auto_field or f.name in key or is_numbered]
    keys = [f for f in fields if f.name in key]
    if keys:
        # One statement may not change a row twice.
        identity = itemgetter(*(f.attname for f in keys))
        rows = list({identity(vars(row)): row for row in rows}.values())
    columns = _columns(rows, [f for f in fields if f.name not in leave])
    return [Write(_Verb.ADD, meta.db_table, columns, [f.column or "" for f in keys])]


def updating(rows: Sequence[models.Model], attnames: Collection[str]) -> list[Write]:
    """Only these fields are written, so the indexes on the others are left alone."""
    if not (rows and attnames):
        return []
    meta = rows[0]._meta
    fields = [*(f for f in meta.concrete_fields if f.attname in attnames), meta.pk]
    return [Write(_Verb.UPDATE, meta.db_table, _columns(rows, fields), [meta.pk.column or ""])]


def deleting(model: type[models.Model], column: str, values: Collection[Any]) -> list[Write]:
    """Nothing cascades."""
    return [Write(_Verb.DELETE, model._meta.db_table, {column: list(values)}, [column])] if values else []


def new_keys(model: type[models.Model], count: int) -> Sequence[int]:
    """Automatic keys for rows that are about to be added in this transaction."""
    connection, table = connections[DEFAULT_DB_ALIAS], model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)", [table, count]
            )
            return [key for (key,) in cursor.fetchall()]
        cursor.execute("SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = %s", [table])
        (first,) = cursor.fetchone()
    return range(first, first + count)


def store(writes: Iterable[Write]) -> None:
    connection = connections[DEFAULT_DB_ALIAS]
    with connection.cursor() as cursor:
        for write in writes:
            is_many = len(next(iter(write.columns.values()))) >= _WORTH_COPYING
            (_by_copy if is_many and connection.vendor == "postgresql" else _row_by_row)(cursor, write)


def _row_by_row(cursor: Any, write: Write) -> None:
    # sqlite3 searches for an adapter for each None that it binds, which takes longer than storing it.
    bound = {name: values for name, values in write.columns.items() if values.count(None) < len(values)}
    marks = {name: "%s" if name in bound else "NULL" for name in write.columns}
    if write.verb is _Verb.ADD:
        sql = f"INSERT INTO {write.table} ({_names(write)}) VALUES ({', '.join(marks.values())}) {_on_conflict(write)}"
    elif write.verb is _Verb.UPDATE:
        sql = f'UPDATE {write.table} SET {_assignments(write, marks.__getitem__)} WHERE "{write.key[0]}" = %s'
    else:
        sql = f'DELETE FROM {write.table} WHERE "{write.key[0]}" = %s'
    cursor.executemany(sql, list(zip(*bound.values(), strict=True)))


def _by_copy(cursor: Any, write: Write) -> None:
    table, names = write.table, _names(write)
    if not write.key:
        _copy(cursor, f"{table} ({names})", write)
        return
    incoming, key = f"incoming_{table}", write.key[0]
    matching = f'WHERE {table}."{key}" = {incoming}."{key}"'
    assignments = _assignments(write, lambda name: f'{incoming}."{name}"')
    sql = {
        _Verb.ADD: f"INSERT INTO {table} ({names}) SELECT {names} FROM {incoming} {_on_conflict(write)}",
        _Verb.UPDATE: f"UPDATE {table} SET {assignments} FROM {incoming} {matching}",
        _Verb.DELETE: f"DELETE FROM {table} USING {incoming} {matching}",
    }[write.verb]
    with transaction.atomic(savepoint=False):
        # Each table that a transaction makes keeps a place in the server's table of locks, so this one is reused.
        cursor.execute(f"CREATE TEMPORARY TABLE IF NOT EXISTS {incoming} ON COMMIT DROP AS TABLE {table} WITH NO DATA")
        _copy(cursor, f"{incoming} ({names})", write)
        # Without statistics the planner takes it to be large, and reads the whole of the other table.
        cursor.execute(f"ANALYZE {incoming} ({_quoted(write.key)}); {sql}; TRUNCATE {incoming}")


def _copy(cursor: Any, into: str, write: Write) -> None:
    with cursor.db.wrap_database_errors, cursor.copy(f"COPY {into} FROM STDIN") as copy:
        for row in zip(*write.columns.values(), strict=True):
            copy.write_row(row)


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _names(write: Write) -> str:
    return _quoted(write.columns)


def _assignments(write: Write, value_of: Callable[[str], str]) -> str:
    return ", ".join(f'"{name}" = {value_of(name)}' for name in write.columns if name not in write.key)


def _on_conflict(write: Write) -> str:
    replacing = _assignments(write, 'excluded."{}"'.format)
    return f"ON CONFLICT ({_quoted(write.key)}) DO UPDATE SET {replacing}" if write.key else ""


def _columns(rows: Sequence[models.Model], fields: Iterable["models.Field[Any, Any]"]) -> dict[str, list[Any]]:
    connection, values = connections[DEFAULT_DB_ALIAS], [vars(row) for row in rows]
    return {f.column or "": _column(list(map(itemgetter(f.attname), values)), f, connection) for f in fields}


def _column(values: list[Any], field: "models.Field[Any, Any]", connection: Any) -> list[Any]:
    """Each distinct value is prepared once."""
    if isinstance(field, models.JSONField):
        encode = (field.encoder or json.JSONEncoder)().encode
        return [None if value is None else encode(value) for value in values]
    kinds = set(map(type, values))
    if kinds == {bool} and connection.vendor == "sqlite":
        return list(map(int, values))
    if kinds <= _STORED_AS_THEY_ARE:
        return values
    prepare = partial(field.get_db_prep_save, connection=connection)
    # Values of other kinds can be equal and yet be stored differently, as can the autumn's two 01:00s.
    marks = values if kinds <= {date, type(None)} else list(map(tuple if kinds == {list} else id, values))
    prepared = {mark: _plain(prepare(value)) for mark, value in dict(zip(marks, values, strict=True)).items()}
    return list(map(prepared.__getitem__, marks))


def _plain(value: Any) -> Any:
    return value.value if isinstance(value, Enum) else value
