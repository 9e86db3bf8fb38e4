"""Reading and writing many rows at once.

`bulk_create` spends far longer compiling each value than the database spends storing it, so these
write through `executemany`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models

T = TypeVar("T")

_STORED_AS_THEY_ARE = (str, int, bool, float, bytes, type(None))


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def insert_all(rows: Sequence[models.Model]) -> None:
    """Add rows of one model. Automatic keys are not read back."""
    if rows:
        _write(rows, key=[])


def save_all(rows: Sequence[models.Model], key: Sequence[str] = ()) -> None:
    """Add or overwrite rows of one model, matching them by `key` or else by primary key."""
    if rows:
        _write(rows, key or [rows[0]._meta.pk.name])


def _write(rows: Sequence[models.Model], key: Sequence[str]) -> None:
    connection, meta = connections[DEFAULT_DB_ALIAS], rows[0]._meta
    fields = [f for f in meta.concrete_fields if f is not meta.auto_field or f.name in key]
    quoted = {f.name: connection.ops.quote_name(f.column or "") for f in fields}
    sql = f"INSERT INTO {meta.db_table} ({', '.join(quoted.values())}) VALUES ({', '.join(['%s'] * len(fields))})"
    if key:
        updates = ", ".join(f"{column} = excluded.{column}" for name, column in quoted.items() if name not in key)
        sql += f" ON CONFLICT ({', '.join(quoted[name] for name in key)}) DO UPDATE SET {updates}"
    columns = [
        _column([row.__dict__[f.attname] for row in rows], partial(f.get_db_prep_save, connection=connection), f)
        for f in fields
    ]
    with connection.cursor() as cursor:
        cursor.executemany(sql, list(zip(*columns, strict=True)))


def _column(values: list[Any], prepare: Callable[[Any], Any], field: "models.Field[Any, Any]") -> list[Any]:
    plain = () if isinstance(field, models.JSONField) else _STORED_AS_THEY_ARE
    prepared, last, last_prepared = [], None, None
    for value in values:
        if type(value) not in plain:
            if value is not last:
                last, last_prepared = value, prepare(value)
            value = last_prepared
        prepared.append(value)
    return prepared
