"""Real PostgreSQL, Redis, Celery processes and SMTP, all on loopback and all the test's own."""

import os
import shutil
import sys
from datetime import date, timedelta

import psycopg
import pytest
import redis

from benchmarks.support import scratch_postgres
from tests.support.files import ROOT, mpan, write_rows
from tests.support.install import Install, wait_until
from tests.support.mail import free_port

CELERY = [sys.executable, "-m", "celery", "-A", "transition.project"]


def server():
    return os.environ.get("PART4_TEST_POSTGRES") or pytest.skip(
        "PART4_TEST_POSTGRES does not name a PostgreSQL server."
    )


@pytest.fixture
def postgres():
    with scratch_postgres(server()) as address:
        yield address


@pytest.fixture(scope="session")
def empty_tables(tmp_path_factory):
    """Making them takes far longer than copying them."""
    with scratch_postgres(server()) as address:
        install = Install(tmp_path_factory.mktemp("tables"))
        install.env["DATABASE_URL"] = address
        install.run("migrate")
        yield address


@pytest.fixture
def services(empty_tables, install, smtp):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed.")
    with scratch_postgres(server(), empty_tables) as address, psycopg.connect(address, autocommit=True) as database:
        yield Services(install, address, database, smtp)


class Services:
    def __init__(self, install, address, database, smtp, set_up=True):
        self.install, self.address, self.database, self.smtp = install, address, database, smtp
        self.redis_port = free_port()
        install.env |= {
            "DATABASE_URL": address,
            "REDIS_URL": f"redis://127.0.0.1:{self.redis_port}/0",
            "EMAIL_URL": f"smtp://127.0.0.1:{smtp.port}",
            "PART4_SWEEP_SECONDS": "1",
        }
        self.start_redis()
        if set_up:
            install.set_up()

    def start_redis(self):
        self.redis = self.install.start("redis-server", "--bind", "127.0.0.1", "--port", self.redis_port, "--save", "")
        wait_until(lambda: "Ready to accept" in self.redis.log.read_text(), "Redis")
        self.broker = redis.Redis("127.0.0.1", self.redis_port)

    def worker(self):
        return self.install.start(
            *CELERY, "worker", "--concurrency", 2, "--hostname", f"w{len(self.install.processes)}", cwd=ROOT
        )

    def beat(self):
        return self.install.start(*CELERY, "beat", cwd=ROOT)

    def add(self, numbers):
        """Points whose twelve months have ended, and which have no readings."""
        migrated = date.today() - timedelta(400)  # noqa: DTZ011
        rows = [
            {"mpan": mpan(n), "address": "1 Example Road", "migration_date": migrated, "email": f"site{n}@example.com"}
            for n in numbers
        ]
        self.install.run("import_register", write_rows(self.install.folder / "register.csv", rows))

    def confirm(self, numbers):
        self.install.run(
            "confirm", *map(mpan, numbers), "--outcome", "site_specific", "--mic", 100, "--reason", "Known load"
        )

    def counts(self, sql):
        return dict(self.database.execute(sql).fetchall())

    def states(self):
        return self.counts("SELECT state, count(*) FROM transition_case GROUP BY 1")

    def statuses(self):
        return self.counts("SELECT status, count(*) FROM notifications_message GROUP BY 1")

    def wait_for(self, **states):
        wait_until(lambda: self.states() == states, f"the states {states}")

    def let_waits_end(self):
        """Stands in for the minutes that a claim or a back-off lasts."""
        self.database.execute("UPDATE notifications_message SET due_at = now() - interval '1 second'")

    def assert_nothing_doubled(self):
        moves = "SELECT case_id || action, count(*) FROM transition_event WHERE from_state <> to_state GROUP BY 1"
        assert set(self.counts(moves).values()) == {1}
        recipients = [email["To"] for email in self.smtp.received]
        assert len(recipients) == len(set(recipients))
