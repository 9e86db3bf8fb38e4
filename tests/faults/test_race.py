"""Two officers confirm one case at the same moment."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import DatabaseError, connection

from customers.common.errors import Refusal
from customers.models import Site
from transition.workflow import locking
from transition.workflow.assessments import outcomes


@pytest.fixture
def race(transactional_db, world, monkeypatch):
    """Each officer, having found the case due, waits a while for the other to find the same."""
    point, both_inside, freeze = world.due(), Barrier(2), outcomes._freeze

    def freeze_after_waiting(*args):
        with suppress(BrokenBarrierError):
            both_inside.wait(timeout=3)
        return freeze(*args)

    def confirm(actor):
        try:
            world.confirm(point, actor)
        except (Refusal, DatabaseError) as error:
            return error
        finally:
            connection.close()

    def run():
        monkeypatch.setattr(outcomes, "_freeze", freeze_after_waiting)
        with ThreadPoolExecutor(2) as pool:
            errors = list(filter(None, pool.map(confirm, [world.officer, world.supervisor])))
        return not both_inside.broken, errors, world.letters(point)

    return run


def test_one_wins_and_the_other_is_told(race):
    both_found_it_due, errors, letters = race()
    assert not both_found_it_due
    assert [str(error).split(", ")[-1] for error in errors] == ["so it cannot be confirmed."]
    assert len(letters) == 1


def test_control_without_the_lock_both_get_past_the_check(race, monkeypatch):
    monkeypatch.setattr(locking, "lock_sites", lambda ids: list(Site.objects.filter(pk__in=ids)))
    if connection.vendor == "sqlite":
        monkeypatch.setitem(connection.settings_dict["OPTIONS"], "transaction_mode", "DEFERRED")
    both_found_it_due, errors, _ = race()
    assert both_found_it_due
    assert all(isinstance(error, DatabaseError) for error in errors)
