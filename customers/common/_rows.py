"""Making and reading rows by the hundred, without the work that Django does for each value."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

import msgspec
from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.base import ModelState

from customers.common.fields import WordsField

M = TypeVar("M", bound=models.Model)


class Among(models.Lookup):  # type: ignore[type-arg]
    """`filter(Among("case", mpans))` is `filter(case__in=mpans)`, for keys that need no preparing."""

    prepare_rhs = False

    def __init__(self, name: str, keys: Iterable[str | int]) -> None:
        super().__init__(models.F(name), frozenset(keys))

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        if not self.rhs:
            raise EmptyResultSet
        column, _ = self.process_lhs(compiler, connection)
        return f"{column} IN ({', '.join(['%s'] * len(self.rhs))})", sorted(self.rhs)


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


def read_all(rows: models.QuerySet[M]) -> list[M]:
    """As `list(rows)`, for whole rows of one model."""
    model, found = rows.model, []
    names = [field.attname for field in model._meta.concrete_fields]
    for values in read_values(rows, *names):
        row, state = model.__new__(model), ModelState()
        state.adding, state.db = False, DEFAULT_DB_ALIAS
        row.__dict__ = dict(zip(names, values, strict=True), _state=state)
        found.append(row)
    return found


def read_values(rows: models.QuerySet[Any], *names: str) -> Iterator[tuple[Any, ...]]:
    """As `rows.values_list(*names)`, converted a column at a time."""
    connection, query = connections[DEFAULT_DB_ALIAS], rows.values_list(*names).query
    try:
        sql, params = query.sql_with_params()
    except EmptyResultSet:
        return iter(())
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        columns = list(zip(*cursor.fetchall(), strict=True))
    converted = (_converted(*each, connection) for each in zip(columns, query.select, strict=False))
    return zip(*converted, strict=True)


def _converted(values: Sequence[Any], column: Any, connection: Any) -> Sequence[Any]:
    if isinstance(column.target, models.JSONField):
        return [None if value is None else msgspec.json.decode(value) for value in values]
    if isinstance(column.target, WordsField):
        return list(map(str.split, values))
    for convert in connection.ops.get_db_converters(column) + column.get_db_converters(connection):
        # What is left cannot be changed in place, so rows can share it.
        once = {value: convert(value, column, connection) for value in set(values)}
        values = list(map(once.__getitem__, values))
    return values
