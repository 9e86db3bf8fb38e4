"""Backups, and the stored data of each release."""

import json
from concurrent.futures import ThreadPoolExecutor
from zipfile import ZipFile

import psycopg
import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from tests.support.files import ROOT
from transition.models import Case
from transition.project.backup import taking

RELEASES = sorted((ROOT / "tests/releases").glob("*.zip"))
once = pytest.mark.once


def contents(path):
    """Each table's rows as dictionaries, and each stored file's bytes."""
    with ZipFile(path) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]
        rows = {
            table: [
                dict(zip(about["columns"], json.loads(line), strict=True))
                for line in archive.read(f"tables/{table}.jsonl").splitlines()
            ]
            for table, about in tables.items()
        }
        return rows, {name: archive.read(name) for name in archive.namelist() if name.startswith("files/")}


def assert_whole(original, later):
    """Later releases may add tables, columns and rows of their own, and must keep all that was there."""
    (rows, files), (later_rows, later_files) = contents(original), contents(later)
    assert files == later_files
    # The words by which a case is found are a copy, which an upgrade writes afresh.
    for case in rows["transition_case"]:
        del case["search"]
    assert all(case["search"].startswith(f" {case['point_id']} ") for case in later_rows["transition_case"])
    for table, held in rows.items():
        kept = [{column: row[column] for column in held[0]} for row in later_rows[table]] if held else []
        assert [row for row in held if row not in kept] == [], table
    for table in ("transition_case", "transition_event", "customers_readingblock", "notifications_rendition"):
        assert len(rows[table]) == len(later_rows[table]) > 0


def test_no_migration_is_missing(db):
    call_command("makemigrations", "--check", "--dry-run")


@once
@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_releases_data_opens_whole(install, release, database, request, tmp_path):
    if database == "PostgreSQL":
        install.env["DATABASE_URL"] = request.getfixturevalue("postgres")
    install.run("restore", release)
    install.run("backup", "restored.zip")
    assert_whole(release, tmp_path / "restored.zip")
    assert "aside" not in install.run("sweep").stdout
    assert "found no fault" in install.run("verify").stdout


@once
@pytest.mark.slow
def test_data_moves_from_sqlite_to_postgresql(postgres, install, tmp_path):
    install.run("restore", RELEASES[0])
    install.run("backup", "from-sqlite.zip")
    cases = install.cases()

    install.env |= {"DATABASE_URL": postgres, "PART4_DATA_DIR": str(tmp_path / "grown")}
    install.set_up("23")
    assert "add --overwrite" in install.run("restore", "from-sqlite.zip", code=1).stderr
    install.run("restore", "from-sqlite.zip", "--overwrite")
    install.run("backup", "from-postgres.zip")
    assert_whole(RELEASES[0], tmp_path / "from-postgres.zip")
    assert install.cases() == cases
    with psycopg.connect(install.env["DATABASE_URL"]) as database, pytest.raises(psycopg.IntegrityError):
        database.execute("DELETE FROM transition_event")


@once
def test_a_damaged_backup_is_refused_and_nothing_changes(install, tmp_path):
    install.set_up()
    with ZipFile(RELEASES[0]) as good, ZipFile(tmp_path / "edited.zip", "w") as edited:
        for name in good.namelist():
            edited.writestr(name, good.read(name).replace(b"protected", b"withdrawn"))
    (tmp_path / "cut.zip").write_bytes(RELEASES[0].read_bytes()[:-99])
    for name in ("edited.zip", "cut.zip"):
        assert "damaged" in install.run("restore", name, "--overwrite", code=1).stderr
    assert install.cases() == {}


def test_a_backup_is_one_moment_and_holds_up_no_writer(transactional_db, world, monkeypatch, tmp_path):
    point, fill = world.due(), taking._fill

    def confirm():
        world.confirm(point)
        connection.close()

    def fill_while_a_case_moves(archive):
        assert Case.objects.count() == 1
        with ThreadPoolExecutor(1) as pool:
            pool.submit(confirm).result(60)
        return fill(archive)

    monkeypatch.setattr(taking, "_fill", fill_while_a_case_moves)
    world.command("backup", tmp_path / "backup.zip")
    rows, _ = contents(tmp_path / "backup.zip")
    assert (rows["transition_case"][0]["state"], rows["notifications_message"]) == ("assessment_due", [])
    assert world.state(point) == "assessed"


def test_a_backup_replaces_no_other_kind_of_file(world, tmp_path):
    (tmp_path / "part4.sqlite3").write_text("Live data")
    with pytest.raises(CommandError, match="is not a backup"):
        world.command("backup", tmp_path / "part4.sqlite3")
    assert (tmp_path / "part4.sqlite3").read_text() == "Live data"
