"""Playing a history, and shrinking one that fails. A history is a list of steps, each with a seed of its own."""

import os
from dataclasses import dataclass
from datetime import datetime
from random import Random
from unittest.mock import patch

import time_machine
from django.conf import settings
from django.db import transaction
from django.test import override_settings

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.common.words import UK
from notifications import pdf
from tests.simulator import casework, events, promises
from tests.simulator.office import Broken, Office
from tests.simulator.previews import previewing
from tests.simulator.steps import STEPS
from tests.simulator.takeover import take_over
from tests.simulator.truth import Truth
from tests.support.world import DETAILS
from transition.letters.sending import emailing
from transition.workflow.administration.distributors import set_up
from transition.workflow.verification.rounds import verify

LENGTH = 30
TAKING_OVER = float(os.environ.get("PART4_TEST_TAKING_OVER", 0.2))
_USUAL = ["the_office_does_its_work"] * 2 + ["time_passes", "the_office_does_its_work", "time_passes"]
_STORAGES = {**settings.STORAGES, "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}


@dataclass
class Played:
    story: list
    broken: Broken | None
    states: set


def history(seed):
    random = Random(seed)
    head_start = _USUAL[: random.choice([0, 1, 2, 3, 4, 5, 5])]
    chosen = head_start + random.choices(
        list(STEPS), [weight for _, weight in STEPS.values()], k=LENGTH - len(head_start)
    )
    return [(name, random.getrandbits(32)) for name in ("begin", *chosen)]


def play(steps, folder):
    """Nothing that it does is kept."""
    random, played = Random(steps[0][1]), Played([], None, set())
    start = datetime(2026, random.choice([11, 12]), random.randint(1, 30), 9, tzinfo=UK)
    mail = override_settings(EMAIL_HOST=random.choice(["", "mail.example.com"]), STORAGES=_STORAGES)
    with time_machine.travel(start.timestamp()) as traveller, mail, previewing(steps[0][1]), transaction.atomic():
        office = Office(folder, traveller, Truth(start.date()))
        with patch.object(emailing, "Connection", office.mail_server), patch.object(pdf, "letters", lambda _: b"%PDF"):
            try:
                _play(office, steps, random, played)
            except Broken as broken:
                played.broken = broken
        transaction.set_rollback(True)
    return played


def _play(office, steps, random, played):
    # It has its own chances, so that it does not alter the rest of the history.
    by_hand = Random(steps[0][1] + 1)
    takes_over = by_hand.random() < TAKING_OVER
    set_up("22", DETAILS | {"in_rehearsal": takes_over}, COMMAND_LINE)
    played.story.append(f"{office.today}: {events.begin(office, random).story}")
    if takes_over:
        played.story.append(f"{office.today}: {take_over(office, by_hand)}")
    office.look()
    casework.the_sweep_runs(office, random)
    office.take_batch(keep=True)
    for name, seed in steps[1:]:
        random, before = Random(seed), dict(office.bills.held)
        keep = random.random() < 0.6
        office.tick()
        played.story.append(f"{office.today}: {name.replace('_', ' ').capitalize()}.")
        try:
            did = STEPS[name][0](office, random)
        except Refusal:
            did = None
        played.story[-1:] = [f"{office.today}: {did.story}"] if did else []
        office.look()
        if did:
            played.states |= {case.state for case in office.cases.values()}
            office.take_batch(keep)
            promises.check(office, did, before)
    for failure in verify(COMMAND_LINE):
        raise Broken(0, f"Part4's own check fails. {failure}")


def shrunk(steps, item, folder):
    """Drops runs of steps, then single ones, for as long as the same item breaks."""
    size = len(steps) // 2
    while size:
        end = len(steps)
        while end > 1:
            fewer = steps[: max(end - size, 1)] + steps[end:]
            if (broken := play(fewer, folder).broken) and broken.item == item:
                steps = fewer
            end -= size
        size //= 2
    return steps


def report(seed, broken, folder):
    played = play(shrunk(history(seed), broken.item, folder), folder)
    return "\n".join([f"History {seed}:", *played.story, str(played.broken)])
