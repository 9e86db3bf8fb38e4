"""Work that is shared among processes is all done, once in effect, whatever happens to a helper."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import cache
from threading import Event, Thread, get_ident
from urllib.error import HTTPError

import pytest
from django.db import connection, transaction

from customers.models import Supplier
from tests.support.files import ROOT, mpan, write_rows
from tests.support.install import fetch, wait_until
from tests.support.mail import free_port
from transition.project import _workers
from transition.reply.access import GUESSES

pytestmark = pytest.mark.once


def test_two_processes_leave_what_one_does(install):
    migrated = date.today() - timedelta(400)  # noqa: DTZ011
    rows = [{"mpan": mpan(n), "migration_date": migrated, "existing_mic": 80 + n} for n in range(450)]
    days = [
        {"MPAN": mpan(n), "Date": migrated, **{f"HH{p + 1}": 30 + (n + p) % 7 for p in range(48)}} for n in range(450)
    ]
    commands = [
        ("import_register", write_rows(install.folder / "register.csv", rows)),
        ("import_readings", write_rows(install.folder / "readings.csv", days)),
        ("sweep",),
    ]
    results = []
    for processes in "12":
        install.env |= {"PART4_PROCESSES": processes, "PART4_DATA_DIR": str(install.folder / processes)}
        install.set_up()
        results.append([*(install.run(*command).stdout for command in commands), install.cases()])
    assert results[0] == results[1]
    assert "Cases fell due: 450" in results[1][2]


FORKING = """
import os, sys, time
from customers.common._crew import on_cores
from django.conf import settings
settings.configure()

def work(n):
    time.sleep(0.05)
    return n, os.getpid()

for n, pid in on_cores(2, work, iter(range(12))):
    print(n, pid, flush=True)
    if n == 9:
        os.kill(os.getpid(), 9)
"""


def test_results_come_in_order_and_no_helper_outlives_its_parent():
    # The pipe stays open for as long as any helper lives.
    done = subprocess.run([sys.executable, "-c", FORKING], cwd=ROOT, capture_output=True, text=True, timeout=90)
    numbers, pids = zip(*map(str.split, done.stdout.splitlines()), strict=True)
    assert (numbers, len(set(pids))) == (tuple("0123456789"), 2)


def test_the_web_servers_processes_count_one_rate_limit(install):
    install.env["PART4_PROCESSES"] = "3"
    install.set_up()
    address = install.serve("serve")

    def status(_):
        with pytest.raises(HTTPError) as refused:
            fetch(f"{address}reply/{'A' * 20}/")
        return refused.value.code

    with ThreadPoolExecutor(4) as pool:
        statuses = list(pool.map(status, range(3 * GUESSES.most)))
    assert GUESSES.most <= statuses.count(404) < GUESSES.most + 4
    assert set(statuses) == {404, 429}


def test_a_writer_is_not_kept_out_by_one_transaction_after_another(transactional_db):
    busy, stop, rounds = Event(), Event(), []

    def bulk_work():
        while not stop.is_set() and len(rounds) < 40:
            with transaction.atomic():
                busy.set()
                rounds.append(stop.wait(0.15))
        connection.close()

    (thread := Thread(target=bulk_work)).start()
    busy.wait()
    for n in range(3):
        Supplier.objects.create(pk=f"EX0{n}")
    stop.set()
    thread.join()
    assert len(rounds) < 15


def who_squares(n):
    if n == 13:
        raise ValueError("Unlucky")
    Event().wait(0.02)
    return n * n, get_ident()


@pytest.fixture
def broker(install, settings, monkeypatch):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed.")
    server = install.start("redis-server", "--bind", "127.0.0.1", "--port", port := free_port(), "--save", "")
    wait_until(lambda: "Ready to accept" in server.log.read_text(), "Redis")
    settings.REDIS_URL = f"redis://127.0.0.1:{port}/0"
    monkeypatch.setattr(_workers, "_redis", cache(_workers._redis.__wrapped__))
    monkeypatch.setattr(_workers, "_PATIENCE", 0.3)
    return server


def a_helper(name):
    Thread(target=_workers.help_with, args=[name], daemon=True).start()


def test_a_worker_takes_a_share_and_nothing_is_left_in_redis(broker):
    squares, workers = zip(*_workers.among_workers(a_helper, who_squares, iter(range(14, 54))), strict=True)
    assert (squares, len(set(workers))) == (tuple(n * n for n in range(14, 54)), 2)
    assert not _workers._redis().keys("*:pieces")


@pytest.mark.parametrize("lost", ["a helper", "Redis"])
def test_the_work_is_all_done_though_help_is_lost(broker, install, lost):
    def mishap(name):
        return install.kill(broker) if lost == "Redis" else _workers._redis().lpop(f"{name}:pieces", 2)

    found = _workers.among_workers(mishap, who_squares, iter(range(14, 40)))
    assert [square for square, _ in found] == [n * n for n in range(14, 40)]


def test_an_error_in_a_piece_reaches_the_worker_whose_work_it_is(broker):
    with pytest.raises(ValueError, match="Unlucky"):
        list(_workers.among_workers(a_helper, who_squares, iter(range(20))))
