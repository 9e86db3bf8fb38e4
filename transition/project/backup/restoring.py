"""Restoring a backup: into the tables as they were when it was taken, and then forward through the migrations."""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from transition.letters.sending import emails_in_doubt, restored
from transition.project.backup import FORMAT, MANIFEST, lost_batches
from transition.project.deadlines import allow_idling


def check_backup(path: Path) -> dict[str, Any]:
    """Reads every byte, and returns the manifest."""
    try:
        with ZipFile(path) as archive:
            manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
            known = MigrationLoader(None).disk_migrations
            if manifest["format"] > FORMAT or any(tuple(key) not in known for key in manifest["migrations"]):
                raise Refusal(f"{path.name} was taken by a later version of Part4. Upgrade Part4 to restore it.")
            for name, expected in manifest["sha256"].items():
                with archive.open(name) as member:
                    if hashlib.file_digest(member, "sha256").hexdigest() != expected:  # type: ignore[call-overload]
                        raise Refusal(f"{path.name} is damaged: {name} is not as it was written.")
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise Refusal(f"{path} cannot be opened ({error.strerror}).") from None
    except (BadZipFile, KeyError, TypeError, ValueError, EOFError, OSError, NotImplementedError, zlib.error):
        raise Refusal(f"{path.name} is not a Part4 backup, or is damaged or cut off.") from None
    return manifest


def restore_backup(path: Path, overwrite: bool) -> dict[str, Any]:
    manifest = check_backup(path)
    if _holds_data() and not overwrite:
        raise Refusal("This installation already holds data. To replace all of it, add --overwrite.")
    names = {name.removeprefix("files/") for name in manifest["sha256"] if name.startswith("files/")}
    taken_at = datetime.fromisoformat(manifest["at"])
    told = lost_batches.told_since(taken_at)
    with ZipFile(path) as archive, _fresh_database():
        _load(archive, manifest)
        _upgrade()
        lost_batches.pass_over(told, taken_at)
        restored.doubt_unsent(timezone.now(), manifest.get("sends_email", False))
        for name in names:
            default_storage.delete(name)
            with archive.open(f"files/{name}") as member:
                default_storage.save(name, File(member))
    for name in set(_stored_files()) - names:
        default_storage.delete(name)
    emails_in_doubt.keep_copies(Actor("Restore"))
    return manifest


def _holds_data() -> bool:
    tables = {"customers_distributor", "customers_user"} & set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        return any(cursor.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone() for table in tables)


@contextmanager
def _fresh_database() -> Iterator[None]:
    """An empty database, which takes the place of the present one only if all goes well."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            allow_idling()
            loader = MigrationLoader(None)
            ours = tuple(f"{label}_" for label in (*loader.migrated_apps, "django"))
            for table in connection.introspection.table_names():
                if table.startswith(ours):
                    cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)} CASCADE")
            yield
        return
    live = connection.settings_dict["NAME"]
    with TemporaryDirectory(dir=settings.DATA_DIR) as folder:
        connection.close()
        connection.settings_dict["NAME"] = Path(folder) / "restored.sqlite3"
        try:
            yield
            with closing(sqlite3.connect(live, timeout=120)) as target:
                connection.connection.backup(target)
        finally:
            connection.close()
            connection.settings_dict["NAME"] = live


def _load(archive: ZipFile, manifest: dict[str, Any]) -> None:
    executor = MigrationExecutor(connection)
    applied, graph = {tuple(key) for key in manifest["migrations"]}, executor.loader.graph
    plan = dict.fromkeys(key for leaf in graph.leaf_nodes() for key in graph.forwards_plan(leaf) if key in applied)
    state = executor.migrate([], plan=[(graph.nodes[key], False) for key in plan])
    models = {model._meta.db_table: model for model in state.apps.get_models(include_auto_created=True)}
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for table, about in manifest["tables"].items():
            by_name = {field.attname: field for field in models[table]._meta.concrete_fields}
            fields = [by_name[name] for name in about["columns"]]
            columns = ", ".join(connection.ops.quote_name(field.column or "") for field in fields)
            with archive.open(f"tables/{table}.jsonl") as lines:
                for batch in batches(map(json.loads, lines), 500):
                    rows = [
                        [
                            f.get_db_prep_save(f.to_python(value), connection)
                            for f, value in zip(fields, row, strict=True)
                        ]
                        for row in batch
                    ]
                    cursor.executemany(
                        f"INSERT INTO {table} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})", rows
                    )
        for sql in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(sql)
        connection.check_constraints()


def _upgrade() -> None:
    """On PostgreSQL the whole restore is one transaction, and a table with checks still pending cannot be altered."""

    def check_now(action: str, *_: Any) -> None:
        if connection.vendor == "postgresql" and action == "apply_start":
            connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE")

    executor = MigrationExecutor(connection, check_now)
    executor.migrate(executor.loader.graph.leaf_nodes())
    # This leaves the constraints deferred again, as the rest of the upgrade expects.
    connection.check_constraints()
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _stored_files(folder: str = "") -> Iterator[str]:
    if default_storage.exists(folder):
        folders, files = default_storage.listdir(folder)
        yield from (f"{folder}{name}" for name in files)
        for inner in folders:
            yield from _stored_files(f"{folder}{inner}/")
