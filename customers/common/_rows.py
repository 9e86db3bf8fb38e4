"""Making and reading rows by the hundred, without the work that Django does for each value."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

import msgspec
from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.base import ModelState

from customers.common.fields import WordsField

M = TypeVar("M", bound=models.Model)
_Converter = Callable[[Sequence[Any]], Sequence[Any]]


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


def read_all(model: type[M], by: str, keys: Collection[str | int], *order: str) -> list[M]:
    """As `model.objects.filter(Among(by, keys)).order_by(*order)`."""
    names, found = _attnames(model), []
    for values in read_among(model, by, keys, names, order):
        row, state = model.__new__(model), ModelState()
        state.adding, state.db = False, DEFAULT_DB_ALIAS
        row.__dict__ = dict(zip(names, values, strict=True), _state=state)
        found.append(row)
    return found


def read_among(
    model: type[models.Model], by: str, keys: Collection[str | int], names: tuple[str, ...], order: tuple[str, ...] = ()
) -> Iterator[tuple[Any, ...]]:
    """As `read_values`, for a query that is compiled only once."""
    if not keys:
        return iter(())
    sql, converters = _compiled_among(model, by, names, order)
    return _read(sql.replace("%s", ", ".join(["%s"] * len(keys))), sorted(keys), converters)


def read_values(rows: models.QuerySet[Any], *names: str) -> Iterator[tuple[Any, ...]]:
    """As `rows.values_list(*names)`, converted a column at a time."""
    query = rows.values_list(*names).query
    try:
        return _read(*query.sql_with_params(), _converters(query))
    except EmptyResultSet:
        return iter(())


@cache
def _attnames(model: type[models.Model]) -> tuple[str, ...]:
    return tuple(field.attname for field in model._meta.concrete_fields)


@cache
def _compiled_among(
    model: type[models.Model], by: str, names: tuple[str, ...], order: tuple[str, ...]
) -> tuple[str, list[_Converter]]:
    query = model._default_manager.filter(Among(by, [0])).order_by(*order).values_list(*names).query
    return query.sql_with_params()[0], _converters(query)


def _read(sql: str, params: Sequence[Any], converters: list[_Converter]) -> Iterator[tuple[Any, ...]]:
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(sql, params)
        columns = list(zip(*cursor.fetchall(), strict=True))
    return zip(*(convert(values) for values, convert in zip(columns, converters, strict=False)), strict=True)


def _converters(query: Any) -> list[_Converter]:
    return [_converter(column.target) for column in query.select]


@cache
def _converter(field: "models.Field[Any, Any]") -> _Converter:
    if isinstance(field, models.JSONField):
        return lambda values: [None if value is None else msgspec.json.decode(value) for value in values]
    if isinstance(field, WordsField):
        return lambda values: list(map(str.split, values))
    connection, column = connections[DEFAULT_DB_ALIAS], field.get_col(field.model._meta.db_table)
    steps = connection.ops.get_db_converters(column) + column.get_db_converters(connection)

    def convert(values: Sequence[Any]) -> Sequence[Any]:
        for step in steps:
            # These values cannot be changed in place, so rows can share one.
            once = {value: step(value, column, connection) for value in set(values)}
            values = list(map(once.__getitem__, values))
        return values

    return convert
