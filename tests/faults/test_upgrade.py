"""Upgrading from release 0.1.0, and the numbers of batches after a restore.

That release made `0.1.0-stories.zip`, on 10 May 2027. Each site's address says whether it billed the site rightly.
"""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date

import pytest

from tests.faults.test_backup import assert_whole, contents
from tests.support.billing import AGGREGATED
from tests.support.files import ROOT, mpan, write_rows

pytestmark = [pytest.mark.once, pytest.mark.slow]
STORIES = ROOT / "tests/faults/0.1.0-stories.zip"
ON_THAT_DAY = (
    f"import sys, time_machine; sys.path.insert(0, {str(ROOT)!r}); time_machine.travel('2027-05-10 15:00Z').start();"
    "from transition.project.cli import main; main()"
)
PRELUDE = (
    "import json; from tests.support.billing import *; from transition.workflow.charging.corrections import *;"
    "billing = Billing();"
)


def in_shell(install, code):
    return json.loads(install.run("shell", "--no-imports", "-c", PRELUDE + code).stdout)


def test_the_upgrade_tells_nobody_anything_and_offers_each_correction(install, tmp_path):
    install.command = [sys.executable, "-c", ON_THAT_DAY]
    install.run("restore", STORIES)
    install.run("backup", "upgraded.zip")
    assert_whole(STORIES, tmp_path / "upgraded.zip")
    install.run("sweep")
    in_shell(install, "billing.collect(); print(0)")
    install.run("backup", "swept.zip")
    (before, _), (after, _) = contents(STORIES), contents(tmp_path / "swept.zip")
    for table in ("transition_batchrow", "transition_letter"):
        assert len(after[table]) == len(before[table]) > 0

    assert "found no fault" in install.run("verify").stdout
    wrong = {point["mpan"] for point in before["customers_meteringpoint"] if point["address"].startswith("Wrong")}
    assert {point for point, case in install.cases().items() if "misbilled" in case["alerts"]} == wrong
    assert len(wrong) == 6

    code = (
        "billing.collect(); send_corrections(Case.objects.all(), COMMAND_LINE); rows = billing.collect();"
        "steps = {row['mpan']: billing.steps(row['mpan'], 'tariff', 'mic_kva') for row in rows};"
        "print(json.dumps(steps, default=str))"
    )
    corrected = in_shell(install, code)
    assert set(corrected) == wrong
    assert corrected[mpan(1)] == [["2026-11-03", AGGREGATED(4), None]]
    assert corrected[mpan(2)][-1] == ["2027-01-01", "LV Site Specific Band 2", "94.00"]
    assert corrected[mpan(3)] == [["2026-04-07", AGGREGATED(2), None], ["2026-12-21", AGGREGATED(4), None]]
    assert corrected[mpan(4)] == [["2025-11-03", AGGREGATED(4), None], ["2026-04-01", AGGREGATED(3), None]]
    assert not any("misbilled" in case["alerts"] for case in install.cases().values())


@pytest.mark.parametrize("place", ["data", "another machine"])
def test_a_restore_never_reuses_a_batch_number(install, tmp_path, place):
    def batch_after(band):
        row = {"mpan": mpan(1), "migration_date": date(2026, 6, 1), "band": band, "effective_from": date(2026, band, 1)}
        install.run("import_register", write_rows(tmp_path / "register.csv", [row]))
        return in_shell(install, "billing.collect(); print(max(billing.seen))")

    install.set_up()
    assert batch_after(1) == 1
    install.run("backup", "one.zip")
    assert batch_after(2) == 2
    install.env["PART4_DATA_DIR"] = str(tmp_path / place)
    install.run("restore", "one.zip", "--overwrite")
    assert batch_after(3) > 2


def test_an_upgrade_drops_points_that_were_never_shown_and_carries_on_if_it_is_killed(install):
    """The data of release 0.3.0, with one point hidden as a register that was killed would have left it."""
    release = ROOT / "tests/releases/0.3.0.zip"
    load = (
        "from zipfile import ZipFile; import django; django.setup(); from transition.project.backup import restoring;"
        f"path = restoring.Path({str(release)!r}); restoring._load(ZipFile(path), restoring.check_backup(path))"
    )
    (install.folder / "data").mkdir()
    env = {**install.env, "DJANGO_SETTINGS_MODULE": "transition.project.settings"}
    subprocess.run([sys.executable, "-c", load], env=env, cwd=ROOT, check=True)
    with closing(sqlite3.connect(install.folder / "data/part4.sqlite3", isolation_level=None)) as database:
        site = database.execute(
            "INSERT INTO customers_site (distributor_id, reference, occupancy) VALUES ('22', '', 0)"
        )
        database.execute("INSERT INTO customers_arriving VALUES (?, ?)", [mpan(900), site.lastrowid])
        for table, column, changes in (
            ("customers_meteringpoint", "mpan", f", site_id = {site.lastrowid}"),
            ("transition_case", "point_id", ""),
            ("transition_event", "case_id", ", id = 900000"),
        ):
            database.executescript(
                f"CREATE TEMP TABLE one AS SELECT * FROM {table} LIMIT 1; "
                f"UPDATE one SET {column} = '{mpan(900)}'{changes};"
                f"INSERT INTO {table} SELECT * FROM one; DROP TABLE one"
            )
        killed = (
            "import os, django; django.setup(); from transition.workflow import upgrading;"
            "upgrading.check_old_months = lambda _: os._exit(9); django.core.management.call_command('migrate')"
        )
        assert subprocess.run([sys.executable, "-c", killed], env=env, cwd=ROOT, capture_output=True).returncode == 9
        unchecked = "SELECT count(*) FROM customers_readingblock WHERE data_check IS NULL"
        assert database.execute(unchecked).fetchone()[0] > 0
        assert len(install.cases()) == len(contents(release)[0]["transition_case"])
        assert database.execute(unchecked).fetchone()[0] == 0
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []
        with pytest.raises(sqlite3.IntegrityError, match="can only be added"):
            database.execute("DELETE FROM transition_event")
