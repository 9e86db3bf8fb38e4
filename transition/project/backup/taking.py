"""Taking a backup while the product runs."""

import hashlib
import json
import os
from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import connection, models, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from customers.common.errors import Refusal
from notifications import outbox
from transition.project.backup import FORMAT, MANIFEST
from transition.project.deadlines import allow_idling

#: Sessions and unsaved uploads are passing things.
_LEFT_OUT = {"sessions.session", "transition.job", "transition.effectline"}


def take_backup(path: Path) -> dict[str, Any]:
    """Returns the manifest. The file appears only once it is whole, and only its owner can read it."""
    with NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}.", delete=False) as draft:
        try:
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive, _snapshot():
                manifest = _fill(archive)
            draft.flush()
            os.fsync(draft.fileno())
            Path(draft.name).replace(path)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """One view of the database, which holds up no writer."""
    connection.ensure_connection()
    # Inside one transaction they are safe behind a pooler, and they keep a large table out of memory.
    cursors_off = connection.settings_dict.pop("DISABLE_SERVER_SIDE_CURSORS", False)
    if connection.vendor == "sqlite":
        usual, connection.transaction_mode = connection.transaction_mode, "DEFERRED"  # type: ignore[attr-defined]
    try:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                allow_idling()
            yield
    finally:
        connection.settings_dict["DISABLE_SERVER_SIDE_CURSORS"] = cursors_off
        if connection.vendor == "sqlite":
            connection.transaction_mode = usual  # type: ignore[attr-defined]


def _fill(archive: ZipFile) -> dict[str, Any]:
    migrations = sorted(MigrationRecorder(connection).applied_migrations())
    manifest: dict[str, Any] = {
        "format": FORMAT,
        "at": timezone.now().isoformat(),
        "sends_email": outbox.has_mail_server(),
        "migrations": migrations,
        "tables": {},
        "sha256": {},
    }

    def add(name: str, pieces: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with archive.open(name, "w", force_zip64=True) as member:
            for piece in pieces:
                digest.update(piece)
                member.write(piece)
        manifest["sha256"][name] = digest.hexdigest()

    for model in apps.get_models(include_auto_created=True):
        meta, rows = model._meta, model._default_manager.order_by("pk")
        if meta.label_lower in _LEFT_OUT:
            continue
        columns = [field.attname for field in meta.concrete_fields]
        manifest["tables"][meta.db_table] = {"columns": columns, "rows": rows.count()}
        lines = (json.dumps(row, default=_text).encode() + b"\n" for row in rows.values_list(*columns).iterator(500))
        add(f"tables/{meta.db_table}.jsonl", lines)
        for field in meta.concrete_fields:
            if isinstance(field, models.FileField):
                # Several notes can share one file.
                names = rows.exclude(**{field.name: ""}).order_by(field.name).values_list(field.name, flat=True)
                for name in names.distinct().iterator():
                    add(f"files/{name}", _stored(name))
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def _stored(name: str) -> Iterator[bytes]:
    try:
        with default_storage.open(name) as file:
            yield from file.chunks()
    except FileNotFoundError:
        raise Refusal(f"The stored file {name} is missing. If it was erased just now, take the backup again.") from None


def _text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)
