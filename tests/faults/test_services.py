"""After each fault, no move or message is lost and none is doubled."""

import sys
import time
from datetime import datetime
from functools import partial

import psycopg
import pytest
from celery import Celery

from tests.support.files import ROOT, mpan, write_rows
from tests.support.install import wait_until

pytestmark = [pytest.mark.once, pytest.mark.slow]


def test_a_worker_killed_mid_sweep(services):
    services.add(range(450))
    with psycopg.connect(services.address) as blocker:
        # The second batch stops at its last write, with its cases changed and not yet committed.
        blocker.execute(
            "CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "PERFORM pg_advisory_xact_lock_shared(4); RETURN NEW; END $$"
        )
        blocker.execute(
            "CREATE TRIGGER hold BEFORE INSERT ON transition_event FOR EACH ROW "
            f"WHEN (NEW.case_id = '{mpan(300)}') EXECUTE FUNCTION hold()"
        )
        blocker.commit()
        blocker.execute("SELECT pg_advisory_lock(4)")
        worker, _ = services.worker(), services.beat()
        held = "SELECT 1, 1 FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = current_database()"
        wait_until(
            lambda: services.counts(held) and services.states().get("assessment_due", 0) >= 200, "half the sweep"
        )
        services.install.kill(worker)
    assert services.states()["protected"] in (200, 250)
    services.worker()
    services.wait_for(assessment_due=450)
    services.assert_nothing_doubled()


@pytest.mark.parametrize(("step", "in_doubt"), [("RCPT", False), ("DATA", True)])
def test_a_worker_killed_mid_send(services, step, in_doubt):
    services.add([0])
    services.confirm([0])
    services.smtp.stall_at = step
    worker, _ = services.worker(), services.beat()
    assert services.smtp.stalled.wait(90)
    services.install.kill(worker)
    services.smtp.stall_at = None
    services.let_waits_end()
    services.add([1])
    services.confirm([1])
    services.worker()
    services.wait_for(**{"assessed": 1, "awaiting_customer": 1} if in_doubt else {"awaiting_customer": 2})
    assert services.statuses() == ({"sent": 1, "unknown": 1} if in_doubt else {"sent": 2})
    assert len(services.smtp.received) == 2
    services.assert_nothing_doubled()


def test_two_beats_and_two_workers_and_then_redis_stopped_and_emptied(services):
    services.add(range(420))
    services.worker(), services.worker(), services.beat(), services.beat()
    services.wait_for(assessment_due=420)
    services.confirm(range(40))
    services.wait_for(assessment_due=380, awaiting_customer=40)

    services.install.kill(services.redis)
    services.confirm(range(40, 50))
    services.start_redis()
    services.wait_for(assessment_due=370, awaiting_customer=50)
    services.broker.flushall()
    services.confirm(range(50, 60))
    services.wait_for(assessment_due=360, awaiting_customer=60)
    assert len(services.smtp.received) == 60
    services.assert_nothing_doubled()


def test_a_mail_server_that_is_down_then_defers_then_refuses_then_is_slow(services):
    smtp = services.smtp
    services.install.env["PART4_SMTP_TIMEOUT"] = "3"
    services.add(range(3))
    services.confirm([0])
    smtp.stop()
    services.worker(), services.beat()
    retry = "UPDATE notifications_message SET due_at = now() WHERE status = 'waiting'"

    def last_word(words):
        services.database.execute(retry)
        return any(words in detail for detail in services.counts("SELECT detail, 1 FROM notifications_message"))

    wait_until(lambda: last_word("could not be reached"), "an attempt")
    smtp.replies = {"RCPT": "451 Later"}
    smtp.start()
    wait_until(lambda: last_word("451"), "a deferral")
    smtp.replies = {}
    wait_until(lambda: last_word("250"), "the email")

    smtp.replies = {"RCPT": "550 No such user"}
    services.confirm([1])
    wait_until(lambda: last_word("550"), "a refusal")

    smtp.replies, smtp.stall_at = {}, "DATA"
    services.confirm([2])
    wait_until(lambda: last_word("did not say"), "the time-out")
    assert services.statuses() == {"sent": 1, "failed": 1, "waiting": 1, "unknown": 1}
    assert services.counts("SELECT channel, 1 FROM notifications_message WHERE status = 'waiting'") == {"post": 1}
    services.assert_nothing_doubled()


def worker_at(services, instant):
    """A real worker whose clock has been moved."""
    script = f"import time_machine; time_machine.travel({instant}).start(); from celery.__main__ import main; main()"
    return services.install.start(
        sys.executable, "-c", script, "-A", "transition.project", "worker", "--concurrency", 1, cwd=ROOT
    )


def call(services, task):
    """One tick, so that the test knows what has run."""
    Celery(broker=services.install.env["REDIS_URL"], set_as_current=False, fixups=[]).send_task(
        f"transition.tasks.{task}"
    )


def test_downtime_and_a_case_that_raises(services):
    services.add(range(3))
    services.confirm([0, 1])
    services.install.run("sweep")
    services.database.execute(
        "INSERT INTO transition_statement (case_id, number, said, dated, source, origin, at, by, reason, ground) "
        "VALUES (%s, 99, '{\"unknown\": [1, null]}', false, 'staff', '', now(), '', '', '')",
        [mpan(0)],
    )
    services.database.execute("UPDATE transition_case SET figures_on = NULL")
    worker_at(services, time.time() + 45 * 86400)
    call(services, "sweep")
    call(services, "send")
    services.wait_for(awaiting_customer=1, mic_settled=1, assessment_due=1)
    wait_until(lambda: len(services.smtp.to("site1@example.com")) == 2, "the letter")
    assert services.smtp.to("site1@example.com")[1]["Subject"] == "We have set your capacity at 100 kVA"
    assert services.counts("SELECT case_id, kind FROM transition_flag WHERE kind <> 'unsound'") == {
        mpan(0): "set_aside"
    }


@pytest.mark.parametrize(
    ("migrated", "instants"),
    [
        # The last minute of protection, the first without it, and an hour after the clocks change.
        ("28/03/2026", ["2027-03-27T23:50Z", "2027-03-28T00:01Z", "2027-03-28T01:30Z"]),
        ("31/10/2026", ["2027-10-30T22:50Z", "2027-10-30T23:01Z", "2027-10-31T01:30Z"]),
    ],
)
def test_both_clock_changes(services, migrated, instants):
    row = {"mpan": mpan(0), "migration_date": migrated}
    services.install.run("import_register", write_rows(services.install.folder / "register.csv", [row]))
    seen = []
    for instant in map(datetime.fromisoformat, instants):
        worker = worker_at(services, instant.timestamp())
        call(services, "sweep")
        wait_until(partial(swept_since, services, instant), "the sweep")
        services.install.kill(worker)
        seen += services.states()
    assert seen == ["protected", "assessment_due", "assessment_due"]
    services.assert_nothing_doubled()


def swept_since(services, instant):
    return services.counts("SELECT job, at FROM transition_heartbeat").get("sweep", instant) > instant
