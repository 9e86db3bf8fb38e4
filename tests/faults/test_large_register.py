"""On SQLite a large register is stored a little at a time, and nobody sees any of it until they see it all."""

import sqlite3
import sys
from contextlib import closing
from zipfile import ZipFile

import pytest
from django.apps import apps

from customers.models._arriving import Arrived
from tests.support.files import ROOT, mpan, write_rows
from tests.support.install import wait_until
from transition.workflow.intake import _arrivals

pytestmark = pytest.mark.once

#: The real command, but 600 points are a large register. With them all stored, it waits for a file to appear.
PAUSING = """
import pathlib, sys, time
import django
django.setup()
from transition.project.cli import main
from transition.workflow.intake import _register_drafts as drafts

def make_and_wait(self, hiding, make=drafts.Drafts.make):
    make(self, hiding)
    print("paused", flush=True)
    while not pathlib.Path(sys.argv[2]).with_name("go").exists():
        time.sleep(0.05)

drafts._MOST_AT_ONCE, drafts.Drafts.make = 100, make_and_wait
main()
"""


def rows_in(install):
    with closing(sqlite3.connect(install.folder / "data" / "part4.sqlite3")) as database:
        tables = sorted({*_arrivals._TABLES, "customers_arriving"})
        return {table: database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables}


def take(install, *rows):
    return install.run("import_register", write_rows(install.folder / "small.csv", rows))


@pytest.fixture
def paused(install):
    install.env |= {"DJANGO_SETTINGS_MODULE": "transition.project.settings", "PART4_PROCESSES": "2"}
    install.set_up()
    take(install, {"mpan": mpan(9000)})
    before = rows_in(install)
    row = {"migration_date": "2026-03-02", "email": "site@example.com", "postcode": "ZZ1 1AA"}
    rows = [{"mpan": mpan(n), "site_reference": "Mill" * (n == 400), **row} for n in range(600)]
    process = install.start(
        sys.executable, "-c", PAUSING, "import_register", write_rows(install.folder / "large.csv", rows), cwd=ROOT
    )
    wait_until(lambda: "paused" in process.log.read_text() or process.poll() is not None, "the import")
    assert rows_in(install)["transition_case"] == 601, process.log.read_text()
    return process, before


def test_others_work_meanwhile_and_may_add_its_points_and_sites(install, paused):
    process, _ = paused
    assert install.run("sweep").stdout == "Nothing was due.\n"
    assert list(install.cases()) == [mpan(9000)]
    assert mpan(1) not in install.run("export_tariffs").stdout
    install.run("backup", "during.zip")
    with ZipFile(install.folder / "during.zip") as backup:
        assert not any(mpan(1).encode() in backup.read(name) for name in backup.namelist())
    take(install, {"mpan": mpan(5), "supplier": "EXBB"}, {"mpan": mpan(9001), "site_reference": "Mill"})
    assert len(install.cases()) == 3
    (install.folder / "go").touch()
    assert process.wait() == 0
    assert "oints added: 599" in process.log.read_text()
    cases = install.cases()
    assert (len(cases), cases[mpan(5)]["supplier"], cases[mpan(5)]["migrated_on"]) == (602, "EXBB", "2026-03-02")
    assert (rows_in(install)["customers_site"], rows_in(install)["customers_arriving"]) == (601, 0)
    install.run("verify")


def test_the_sweep_removes_all_that_a_killed_import_left(install, paused):
    process, before = paused
    install.kill(process)
    install.run("sweep")
    assert rows_in(install) == before
    with (
        closing(sqlite3.connect(install.folder / "data" / "part4.sqlite3")) as database,
        pytest.raises(sqlite3.IntegrityError, match="can only be added"),
    ):
        database.execute("DELETE FROM transition_event")


def test_every_table_that_is_stored_early_is_hidden():
    hidden = {model._meta.db_table for model in apps.get_models() if isinstance(model._default_manager, Arrived)}
    assert hidden == _arrivals._TABLES
