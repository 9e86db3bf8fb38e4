"""Hiding the points of a large register until all of it is saved.

SQLite has one write lock, so one long transaction would keep every officer waiting. New points are stored in many
short ones instead, and listed here. Managers leave listed points out, so emptying the list shows them all at once.
"""

from typing import Any, TypeVar

from django.core.exceptions import FullResultSet
from django.db import models

M = TypeVar("M", bound=models.Model)


class Arriving(models.Model):
    mpan = models.CharField(primary_key=True, max_length=13)
    site_id = models.BigIntegerField(db_index=True)

    def __str__(self) -> str:
        return self.mpan


class _HasArrived(models.Func):
    output_field = models.BooleanField()

    def as_sql(self, *_: Any, **__: Any) -> Any:
        raise FullResultSet

    def as_sqlite(self, compiler: Any, *_: Any, **__: Any) -> Any:
        key, listed = self.source_expressions[0], Arriving._meta.db_table
        column = "site_id" if isinstance(key.output_field, models.IntegerField) else "mpan"
        # The first half is worked out once for the whole query, and is nearly always enough.
        is_unlisted = f"{compiler.compile(key)[0]} NOT IN (SELECT {column} FROM {listed})"
        return f"(NOT EXISTS (SELECT 1 FROM {listed}) OR {is_unlisted})", []


class Arrived(models.Manager[M]):
    """For a site, a point, or a row that is keyed by a point or belongs to its case."""

    def get_queryset(self) -> models.QuerySet[M]:
        if self.model not in _QUERIES:
            _QUERIES[self.model] = super().get_queryset().filter(_HasArrived(key_of(self.model).name)).query
        return models.QuerySet(self.model, _QUERIES[self.model].chain(), self._db, self._hints)  # type: ignore[attr-defined]


_QUERIES: dict[type[models.Model], Any] = {}


def key_of(model: type[models.Model]) -> "models.Field[Any, Any]":
    """The field that says which point or site a row is of."""
    return next((field for field in model._meta.concrete_fields if field.name == "case"), model._meta.pk)
