"""Feeds, in real processes that are killed or race each other."""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from urllib.request import Request

import pytest

from tests.support.files import ROOT, mpan
from tests.support.install import fetch, wait_until
from transition.demo.messages import migration, readings, write_messages

pytestmark = [pytest.mark.once, pytest.mark.slow]
JUNE = date(2026, 6, 1)

#: The real command, which waits for ever once it has written all that a message for the stalling point says.
STALLING = f"""
import time
import django
django.setup()
from transition.project.cli import main
from transition.workflow.intake import messages

def stall(known, *more, take=messages._take):
    take(known, *more)
    if {mpan(2)!r} in known:
        print("stalled", flush=True)
        time.sleep(3600)

messages._take = stall
main()
"""
#: The real command, as on a machine that cannot see the others' lock.
UNLOCKED = """
import contextlib
import django
django.setup()
from transition.project.cli import main
from transition.workflow.feeds import inbox

inbox.FileLock = lambda *_, **__: contextlib.nullcontext()
main()
"""
MAKE_KEY = (
    "from customers.keys import *; from customers.models import User;"
    "print(make_key('DIP', Actor('Tests', User.objects.create(username='dip')), '22'))"
)
COUNT = (
    "from transition.models import *; from customers.models import *;"
    "print([Statement.objects.filter(source='feed').count(), ReadingBlock.objects.count(), Delivery.objects.count()])"
)


def of_point(n):
    return [migration(mpan(n), JUNE), readings(mpan(n), JUNE, [1] * 48)]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def stored(install):
    return json.loads(install.run("shell", "--no-imports", "-c", COUNT).stdout)


@pytest.fixture
def inbox(install):
    (folder := install.folder / "inbox").mkdir()
    install.env |= {"PART4_INBOX": str(folder), "DJANGO_SETTINGS_MODULE": "transition.project.settings"}
    install.env["PYTHONPATH"] = str(ROOT)
    install.set_up()
    return folder


def test_a_sweep_that_is_killed_mid_file_loses_and_doubles_nothing(install, inbox):
    for n in (1, 2):
        os.utime(write_messages(inbox / f"{n}.json", of_point(n)), (n, n))
    process = install.start(sys.executable, "-c", STALLING, "sweep")
    wait_until(lambda: "stalled" in process.log.read_text() or process.poll() is not None, "the second file")
    install.kill(process)
    assert (stored(install), (inbox / "2.json").exists()) == ([1, 1, 1], True)
    install.run("sweep")
    assert (stored(install), names(inbox / "done")) == ([2, 2, 2], ["1.json", "2.json"])


def test_a_server_that_is_killed_mid_request_keeps_what_it_acknowledged(install, inbox):
    key = install.run("shell", "--no-imports", "-c", MAKE_KEY).stdout.strip()

    def post(address, n):
        body = json.dumps(sent[n]).encode()
        return fetch(Request(f"{address}api/v1/dip", body, {"Authorization": f"Bearer {key}"}), timeout=60).status

    sent, usual, install.command = {n: of_point(n) for n in (1, 2)}, install.command, [sys.executable, "-c", STALLING]
    address, process, install.command = install.serve("serve"), install.processes[-1], usual
    assert post(address, 1) == 201
    with ThreadPoolExecutor(1) as pool:
        unanswered = pool.submit(post, address, 2)
        wait_until(lambda: "stalled" in process.log.read_text(), "the second request")
        install.kill(process)
        assert isinstance(unanswered.exception(), OSError)
    assert stored(install)[:2] == [1, 1]
    address = install.serve("serve")
    assert ([post(address, n) for n in (1, 2, 2)], stored(install)[:2]) == ([201] * 3, [2, 2])


def test_two_workers_take_each_file_once(install, inbox):
    for n in range(1, 13):
        os.utime(write_messages(inbox / f"{n}.json", of_point(n)), (n, n))
    workers = [install.start(sys.executable, "-c", UNLOCKED, "sweep") for _ in range(2)]
    assert [(worker.wait(120), "Traceback" in worker.log.read_text()) for worker in workers] == [(0, False)] * 2
    assert (stored(install), names(inbox), len(names(inbox / "done"))) == ([12, 12, 12], ["done"], 12)
