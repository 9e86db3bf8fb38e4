"""Noting how rows stood when they were loaded, so that whatever is then done to them can be saved."""

from collections.abc import Iterable
from copy import deepcopy
from functools import cache
from operator import itemgetter
from typing import Any, Generic, TypeVar

from django.db import models

from customers.common.fields import WordsField
from customers.common.writes import Write, updating

M = TypeVar("M", bound=models.Model)


class Tracker(Generic[M]):
    """For the rows of one model. A list that is changed in place counts as changed."""

    def __init__(self, model: type[M]) -> None:
        self._names, self._lists, self._documents = _fields(model)
        self._values_of = itemgetter(*self._names)
        self._rows: dict[int, tuple[M, dict[str, Any]]] = {}

    def track(self, rows: Iterable[M]) -> None:
        for row in rows:
            values = vars(row).copy()
            for name in self._lists:
                values[name] = list(values[name])
            for name in self._documents:
                values[name] = values[name] and deepcopy(values[name])
            self._rows[id(row)] = row, values

    def as_loaded(self, row: M) -> dict[str, Any]:
        return self._rows[id(row)][1]

    def has_changed(self, row: M) -> bool:
        """A row that is not tracked is new."""
        return id(row) not in self._rows or bool(self._values_of(vars(row)) != self._values_of(self.as_loaded(row)))

    def writes(self) -> list[Write]:
        """Only the columns that have changed in some row are written."""
        changed = [row for row, _ in self._rows.values() if self.has_changed(row)]
        before = zip(*(self._values_of(self.as_loaded(row)) for row in changed), strict=True)
        after = zip(*(self._values_of(vars(row)) for row in changed), strict=True)
        return updating(
            changed, [name for name, was, now in zip(self._names, before, after, strict=False) if was != now]
        )


@cache
def _fields(model: type[models.Model]) -> tuple[list[str], list[str], list[str]]:
    """The names of all its fields, of those that hold lists of words, and of those that hold JSON."""
    fields = model._meta.concrete_fields
    return (
        [field.attname for field in fields],
        [field.attname for field in fields if isinstance(field, WordsField)],
        [field.attname for field in fields if isinstance(field, models.JSONField)],
    )
