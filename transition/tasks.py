"""Celery tasks. Each does whatever is due, so one that is lost or doubled does no harm."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

from celery.signals import worker_init
from django.conf import settings
from django.db import connections
from kombu.exceptions import OperationalError

from customers.common.bulk import batches
from notifications import outbox, pacing
from transition.jobs import runner
from transition.letters.sending import emailing
from transition.project.celery import app
from transition.project.database import prepare_database
from transition.workflow import sweep as sweeping

#: A worker gives up its turn after this many emails, so that a backlog cannot starve the sweep.
_EMAILS_A_TURN = 500
#: How many of each are given to another worker in one task.
_SITES_A_TASK, _EMAILS_A_TASK = 1000, 250


@worker_init.connect
def _prepare(**_: Any) -> None:
    prepare_database()
    connections.close_all()


@app.task
def sweep() -> None:
    sweeping.sweep_unless_running(lambda key, ids: _share(sweep_sites, ids, _SITES_A_TASK, key))


@app.task
def sweep_sites(key: str, site_ids: list[int]) -> None:
    sweeping.sweep_sites(key, site_ids)


@app.task
def run_jobs() -> None:
    runner.run_waiting()


@app.task
def send() -> None:
    now = emailing.DISPATCH.now
    if settings.REDIS_URL and pacing.may_send(now):
        ids = outbox.due(now).values_list("pk", flat=True)[:_EMAILS_A_TURN]
        _share(send_emails, list(map(str, ids)), _EMAILS_A_TASK)
    emailing.send_due(most=_EMAILS_A_TURN)


@app.task
def send_emails(message_ids: list[str]) -> None:
    emailing.send_due(only=list(map(UUID, message_ids)))


def _share(task: Any, ids: Sequence[Any], size: int, *args: str) -> None:
    """Other workers start from the last share, and the caller from the first. It does any that they do not."""
    if settings.REDIS_URL:
        with suppress(OperationalError):
            for share in reversed(list(batches(ids, size))[1:]):
                task.apply_async([*args, share], retry=False)
