"""A full disk or a lost database gives a clear error, and loses nothing that was acknowledged."""

import resource
import subprocess
from urllib.error import HTTPError

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from tests.support.files import mpan, write_rows
from tests.support.install import fetch

pytestmark = [pytest.mark.once, pytest.mark.slow]


def test_a_disk_that_fills_during_an_import(install, tmp_path):
    install.set_up()
    install.run("import_register", write_rows(tmp_path / "first.csv", [{"mpan": mpan(0)}]))
    large = write_rows(tmp_path / "large.csv", [{"mpan": mpan(n), "address": "x" * 200} for n in range(1, 3000)])

    def let_no_file_pass_half_a_megabyte():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2**19, 2**19))

    done = subprocess.run(
        [*install.command, "import_register", large],
        env=install.env,
        preexec_fn=let_no_file_pass_half_a_megabyte,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "disk" in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert list(install.cases()) == [mpan(0)]


def test_a_database_that_goes_away_and_comes_back(postgres, install, tmp_path):
    def status(address):
        try:
            return fetch(address).status, ""
        except HTTPError as error:
            return error.code, error.read().decode()

    install.env["DATABASE_URL"], name = postgres, conninfo_to_dict(postgres)["dbname"]
    install.set_up()
    install.run("import_register", write_rows(tmp_path / "first.csv", [{"mpan": mpan(0)}]))
    site = install.serve("serve")
    with psycopg.connect(make_conninfo(postgres, dbname="postgres"), autocommit=True) as admin:
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        admin.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name])
        code, page = status(f"{site}reply/ABC/")
        assert (code, "The database cannot be reached" in page) == (503, True)
        assert "no_database" in status(f"{site}healthz")[1]
        assert "The database cannot be reached" in install.run("sweep", code=1).stderr
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert status(f"{site}reply/ABC/")[0] == 404
    assert list(install.cases()) == [mpan(0)]
