"""The commands as separate processes, on a machine with no PostgreSQL or Redis."""

import json
import shutil
from collections import Counter

import pytest

from tests.support.files import EXAMPLES, ROOT
from tests.support.install import fetch, wait_until
from tests.support.packaging import from_git
from transition.rules.states import State

pytestmark = pytest.mark.once


def test_demand_needs_no_set_up_and_stores_nothing(install):
    (point,) = json.loads(install.run("demand", EXAMPLES / "readings.csv", "--format", "json").stdout)
    assert (point["mpan"], point["half_hours"]) == ("2299000000018", 61 * 48 + 2)
    assert list(install.folder.iterdir()) == []


def test_a_refusal_exits_1_with_a_plain_sentence(install, tmp_path):
    (tmp_path / "page.csv").write_text("<!DOCTYPE html><html></html>")
    done = install.run("demand", "page.csv", code=1)
    assert (done.stdout, done.stderr) == (
        "",
        "page.csv: this is a web page, not a table; export the data as CSV or xlsx.\n",
    )


@pytest.mark.slow
def test_serve_runs_the_sweep_in_its_own_process(install):
    install.set_up()
    install.env["PART4_SWEEP_SECONDS"] = "1"
    assert b"Sign in" in fetch(install.serve("serve")).read()
    install.run("import_register", EXAMPLES / "register.csv")
    wait_until(lambda: install.cases()["2299000000027"]["state"] != "protected", "beat to run the sweep")
    assert {path.name for path in install.cwd.iterdir()} == {"data", "process-0.log"}
    assert "holds data that is not the demo's" in install.run("demo", "--no-serve", code=1).stderr


@pytest.mark.slow
def test_the_demo_runs_from_a_wheel_outside_the_checkout(install, installed):
    install.command = [str(installed / "part4")]
    address = install.serve("demo", "--points", 40)
    assert b"invented" in fetch(address).read()
    assert b"--navy" in fetch(f"{address}static/part4/base.css").read()
    assert set(Counter(case["state"] for case in install.cases().values())) == set(State)
    assert "found no fault" in install.run("verify").stdout
    edge = install.cases()["2299000000054"]
    assert (edge["state"], edge["mic_kva"], edge["review_reasons"]) == ("assessment_due", 91, [])


@pytest.mark.slow
def test_the_main_job_runs_from_a_git_url(install, tmp_path, smtp):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("This is not a git checkout.")
    install.command = [str(from_git(tmp_path) / "part4")]
    install.env["EMAIL_URL"] = f"smtp://127.0.0.1:{smtp.port}"
    install.set_up()
    install.run("import_register", EXAMPLES / "register.csv")
    install.run("confirm", "2299000000027", "--reason", "Its MIC is known")
    install.run("sweep")
    assert "stays at 120 kVA" in smtp.to("mill@example.com")[0]["Subject"]
