"""Taking many things a batch at a time, and saving many rows at once through the bulk writer."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from django.db import models

from customers.common.writes import adding, store

T = TypeVar("T")


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def insert_all(rows: Sequence[models.Model]) -> None:
    """Add rows of one model. Automatic keys are not read back."""
    if rows:
        automatic = rows[0]._meta.auto_field
        store(adding(rows, leave=[automatic.name] if automatic else []))


def save_all(rows: Sequence[models.Model], key: Sequence[str] = (), leave: Sequence[str] = ()) -> None:
    """Add or overwrite rows of one model, matching them by `key` or else by primary key. `leave` is not written."""
    if rows:
        store(adding(rows, key or [rows[0]._meta.pk.name], leave))
