"""Celery tasks. Each does whatever is due, so a tick that is lost or doubled does no harm."""

from contextlib import suppress
from functools import partial
from typing import Any

from celery import shared_task
from celery.signals import worker_init
from django.conf import settings
from django.db import connections
from kombu.exceptions import OperationalError

from customers.common._crew import Crew, helped_by
from transition.jobs import runner
from transition.project._workers import among_workers, help_with
from transition.project.database import prepare_database
from transition.workflow.corresponding import emailing
from transition.workflow.sweep import sweep as sweep_now

#: A worker gives up its turn after this many emails, so that a backlog cannot starve the sweep.
_EMAILS_A_TURN = 500
#: How many other workers are asked to help with large work.
_HELPERS = 3


@worker_init.connect
def _prepare(**_: Any) -> None:
    prepare_database()
    connections.close_all()


@shared_task
def sweep() -> None:
    with helped_by(_crew()):
        sweep_now()


@shared_task
def run_jobs() -> None:
    with helped_by(_crew()):
        runner.run_waiting()


@shared_task
def send() -> None:
    emailing.send_due(most=_EMAILS_A_TURN)


@shared_task
def _help(name: str) -> None:
    help_with(name)


def _crew() -> Crew | None:
    return partial(among_workers, _call_for_help) if settings.REDIS_URL else None


def _call_for_help(name: str) -> None:
    with suppress(OperationalError):
        for _ in range(_HELPERS):
            _help.apply_async([name], retry=False)
