"""Redis or PostgreSQL is restarted or frozen while a sweep, an import and a run of letters are each half done."""

import shutil
from contextlib import suppress

import psycopg
import pytest

from tests.faults.conftest import CELERY, Services
from tests.support.files import ROOT, mpan, write_rows
from tests.support.install import Install, wait_until
from tests.support.mail import MailServer
from tests.support.servers import OwnPostgres, Proxy

pytestmark = [pytest.mark.once, pytest.mark.slow]

LETTERS, SWEPT, IMPORTED = range(4), range(4, 214), range(300, 310)
QUEUE_IMPORT = """
from django.core.files import File
from transition.jobs import runner
job = runner.create("register", User.objects.create(username="first", is_superuser=True), {}, File(open("new.csv")))
Job.objects.update(for_real=True)
"""
HOLD = f"""
CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
PERFORM pg_advisory_xact_lock_shared(4); RETURN NEW; END $$;
CREATE TRIGGER hold BEFORE INSERT ON transition_event FOR EACH ROW
WHEN (NEW.case_id IN ('{mpan(SWEPT[-1])}', '{mpan(IMPORTED[-1])}')) EXECUTE FUNCTION hold();
SELECT pg_advisory_lock(4);
"""


@pytest.fixture(scope="module")
def own_postgres():
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed.")
    with OwnPostgres() as server:
        yield server


@pytest.fixture(scope="module")
def prepared(own_postgres, tmp_path_factory):
    """The data folder of a database, `prepared`, in which all three kinds of work are waiting."""
    with psycopg.connect(own_postgres.address, autocommit=True) as admin:
        admin.execute("CREATE DATABASE prepared")
    with Install(tmp_path_factory.mktemp("prepared")) as install:
        services = Services(install, own_postgres.address.removesuffix("postgres") + "prepared", None, MailServer())
        services.add([*LETTERS, *SWEPT])
        services.confirm(LETTERS)
        write_rows(install.folder / "new.csv", [{"mpan": mpan(n)} for n in IMPORTED])
        install.run("shell", "-c", QUEUE_IMPORT)
    return install.folder / "data"


@pytest.mark.parametrize("fault", ["redis restarts", "redis freezes", "postgres restarts", "postgres freezes"])
def test_nothing_is_lost_or_doubled_and_work_resumes_by_itself(own_postgres, prepared, install, smtp, fault):
    name = fault.replace(" ", "_")
    with psycopg.connect(own_postgres.address, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE prepared")
    address = own_postgres.address.removesuffix("postgres") + name
    shutil.copytree(prepared, install.folder / "data")
    services = Services(install, address, psycopg.connect(address, autocommit=True), smtp, set_up=False)
    with Proxy(own_postgres.port) as to_postgres, Proxy(services.redis_port) as to_redis:
        install.env |= {
            "DATABASE_URL": address.replace(str(own_postgres.port), str(to_postgres.port)),
            "REDIS_URL": f"redis://127.0.0.1:{to_redis.port}/0",
            "PART4_DATABASE_TIMEOUT": "10" if fault == "postgres freezes" else "300",
        }
        services.database.execute(HOLD)
        smtp.stall_at = "DATA"
        ours = [services.beat(), install.start(*CELERY, "worker", "--concurrency", 4, "--without-mingle", cwd=ROOT)]
        held = "SELECT pid, 1 FROM pg_stat_activity WHERE wait_event = 'advisory'"
        wait_until(lambda: len(services.counts(held)) >= 2 and smtp.stalled.is_set(), "all three to be half done")
        assert services.counts("SELECT status, attempts FROM transition_job").keys() == {"running"}
        assert services.states() == {"assessed": 4, "assessment_due": 200, "protected": 10}

        if fault.startswith("redis"):
            wait_until(lambda: services.broker.llen("celery") > 1, "the worker to hold ticks that it cannot start")
        if fault == "redis restarts":
            install.kill(services.redis)
            services.start_redis()
        elif fault == "postgres restarts":
            own_postgres.crash()
            smtp.stall_at = None
            own_postgres.start()
        else:
            (to_redis if fault == "redis freezes" else to_postgres).freeze()
        with suppress(psycopg.OperationalError):
            services.database.execute("SELECT pg_advisory_unlock(4)")
        services.database.close()
        smtp.stall_at = None

        with psycopg.connect(address, autocommit=True) as services.database:
            wait_until(lambda: services.counts("SELECT status, 1 FROM transition_job") == {"done": 1}, "the import")
            wait_until(lambda: all_is_done(services), "the sweep and the letters")
            before = ticks(services)
            wait_until(lambda: ticks(services) > before + 6, "beat")
            services.database.execute("DELETE FROM transition_heartbeat")
            wait_until(lambda: "sweep" in services.counts("SELECT job, 1 FROM transition_heartbeat"), "the worker")
            assert [process.poll() for process in ours] == [None, None]
            assert (services.statuses(), len(smtp.received)) == ({"sent": 4}, 4)
            assert services.counts("SELECT name, count(*) FROM customers_upload GROUP BY 1")["new.csv"] == 1
            services.assert_nothing_doubled()
            if fault.startswith("redis"):
                assert services.counts("SELECT attempts, 1 FROM transition_job") == {1: 1}
        for process in ours:
            install.kill(process)


def ticks(services):
    return services.broker.info("commandstats").get("cmdstat_lpush", {"calls": 0})["calls"]


def all_is_done(services):
    """It stands in for the minute's wait of a letter that was being prepared when the database went."""
    services.database.execute("UPDATE notifications_message SET due_at = now() WHERE status = 'waiting'")
    return services.states() == {"awaiting_customer": 4, "assessment_due": 210, "identified": 10}
