"""Several processes, and several writers, at once."""

import json
import os
import signal
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread
from urllib.error import HTTPError

import pytest
from django.db import connection, transaction
from django.utils.html import escape

from customers.actors import COMMAND_LINE
from customers.files.source import Source
from customers.imports import Import
from customers.models import Supplier
from tests.support.files import mpan, write_rows
from tests.support.install import fetch, wait_until
from transition.reply.access import GUESSES
from transition.workflow.intake.register.importing import import_register


def children(process):
    return set(map(int, Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()))


@pytest.mark.once
def test_the_web_servers_processes_count_one_rate_limit_and_a_dead_one_is_replaced(services, install):
    install.env["PART4_PROCESSES"] = "3"
    address = install.serve("serve")
    server = install.processes[-1]

    def status(_):
        with pytest.raises(HTTPError) as refused:
            fetch(f"{address}reply/{'A' * 20}/")
        refused.value.close()
        return refused.value.code

    with ThreadPoolExecutor(4) as pool:
        statuses = list(pool.map(status, range(3 * GUESSES.most)))
    assert GUESSES.most <= statuses.count(404) < GUESSES.most + 4
    assert set(statuses) == {404, 429}
    wait_until(lambda: len(children(server)) == 3, "three workers")
    os.kill(dead := min(children(server)), signal.SIGKILL)
    wait_until(lambda: len(children(server) - {dead}) == 3 and dead not in children(server), "another worker")
    with fetch(address) as page:
        assert b"Sign in" in page.read()
    server.terminate()
    assert server.wait() == 0


@pytest.mark.once
def test_a_large_sweep_is_shared_as_tasks_that_carry_ids_and_is_whole_if_they_are_lost(services, install):
    services.add(range(12))
    code = "from transition import tasks; tasks._SITES_A_TASK = 4; tasks.sweep()"
    install.run("shell", "--no-imports", "-c", code)
    assert services.states() == {"assessment_due": 12}
    bodies = [json.loads(b64decode(json.loads(task)["body"]))[0] for task in services.broker.lrange("celery", 0, -1)]
    assert bodies == [["fall_due", [5, 6, 7, 8]], ["fall_due", [9, 10, 11, 12]]]
    services.confirm(range(12))
    code = "from transition import tasks; tasks._EMAILS_A_TASK = 4; tasks.emailing.send_due = dict; tasks.send()"
    install.run("shell", "--no-imports", "-c", code)
    services.worker()
    services.wait_for(assessed=4, awaiting_customer=8)
    services.assert_nothing_doubled()


@contextmanager
def importing(world, *rows):
    """A register's import, held just before it commits."""
    saving, finish = Event(), Event()

    def work():
        job = Import(COMMAND_LINE, before_saving=lambda _: (saving.set(), finish.wait(90)))
        try:
            import_register(Source.at(write_rows(world.folder / "held.csv", rows)), job)
        finally:
            saving.set()
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(work)
        saving.wait()
        try:
            yield done
        finally:
            finish.set()
        done.result()


def test_a_save_during_an_import_gets_in_on_postgresql_and_keeps_what_was_typed_on_sqlite(
    transactional_db, world, settings
):
    outside, inside = world.due(), world.add()
    world.half_hours(outside, world.today, 5)
    client, settings.SAVE_WAIT_SECONDS = world.client(world.officer), 0.3
    client.raise_request_exception = False
    address, typed = (
        f"/cases/{outside}/do/details/",
        {"version": world.case(outside).version, "contact_name": "A <b> Ltd"},
    )
    with importing(world, {"mpan": inside, "postcode": "ZZ9 9ZZ"}, {"mpan": mpan(90)}) as done:
        assert {client.get(page).status_code for page in ("/", f"/cases/{outside}/", address)} == {200}
        answer = client.post(address, typed)
        assert not done.done()
    if connection.vendor == "sqlite":
        assert answer.status_code == 503
        assert "busy with other work" in answer.text
        assert f'name="contact_name" value="{escape("A <b> Ltd")}"' in answer.text
        client.get(address)
        answer = client.post(address, typed)
    assert (answer.status_code, world.case(outside).point.contact.name) == (302, "A <b> Ltd")


@pytest.mark.once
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
