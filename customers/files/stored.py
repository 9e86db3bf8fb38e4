"""A stored file, as something that the readers can open."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from tempfile import NamedTemporaryFile

from django.db import transaction
from django.db.models.fields.files import FieldFile

from customers.files.source import Source


@contextmanager
def local_copy(file: FieldFile, name: str) -> Iterator[Source]:
    """The readers need a file on this machine, which the storage may not be."""
    try:
        path = file.path
    except NotImplementedError:
        with NamedTemporaryFile() as copy, file.open("rb") as stored:
            shutil.copyfileobj(stored, copy)
            copy.flush()
            yield Source.at(copy.name, name)
    else:
        yield Source.at(path, name)


def delete_on_commit(file: FieldFile) -> None:
    """A change that is rolled back keeps its file."""
    if file:
        transaction.on_commit(partial(file.storage.delete, file.name or ""))
