"""An import that is stopped with its transaction open, and then killed."""

import sqlite3
import sys
from contextlib import closing

import pytest

from tests.customers.writers import PACKINGS, as_text, invent, timed_days
from tests.support.files import ROOT, mpan, write_rows
from tests.support.install import wait_until

pytestmark = [pytest.mark.once, pytest.mark.slow]

#: The real command, which waits for ever once it has written its last row.
STALLING = """
import time
import django
django.setup()
from transition.management.base import Progress
from transition.project.cli import main

def stall(self, stage, fraction):
    if stage.startswith("Saving") and fraction == 1:
        print("stalled", flush=True)
        time.sleep(3600)

Progress.__call__ = stall
main()
"""


def contents(install):
    with closing(sqlite3.connect(install.folder / "data" / "part4.sqlite3")) as database:
        return list(database.iterdump())


def test_a_killed_import_leaves_nothing_and_blocks_no_reader(install):
    scratch, readings = install.folder / "scratch", install.folder / "readings.zip"
    scratch.mkdir()
    install.env |= {"TMPDIR": str(scratch), "DJANGO_SETTINGS_MODULE": "transition.project.settings"}
    install.set_up()
    register = write_rows(install.folder / "register.csv", [{"mpan": mpan(n)} for n in (1, 2)])
    readings.write_bytes(PACKINGS["zip"](as_text(timed_days(invent(points=2))).encode()))
    for command, path, result in (
        ("import_register", register, "added: 2"),
        ("import_readings", readings, "changed: 2"),
    ):
        before = contents(install)
        process = install.start(sys.executable, "-c", STALLING, command, path, cwd=ROOT)
        wait_until(lambda p=process: "stalled" in p.log.read_text() or p.poll() is not None, "the import")
        assert process.poll() is None, process.log.read_text()
        assert contents(install) == before
        install.kill(process)
        assert contents(install) == before
        assert not list(scratch.iterdir())
        assert result in install.run(command, path).stdout
