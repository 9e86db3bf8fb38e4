"""Histories that reach a running MIC early, and then change it often among other events."""

from datetime import date
from random import Random

import pytest

from tests.simulator.histories import history, play
from tests.simulator.test_histories import FIRST, HISTORIES
from transition.workflow.effects import comparing
from transition.workflow.settlements import changing_mic

pytestmark = [pytest.mark.once, pytest.mark.slow]
WORK, TIME, ASK = "the_office_does_its_work", "time_passes", "a_customer_asks_for_another_mic"


def mic_history(seed):
    random, (begin, *others) = Random(seed), history(seed)
    names = [WORK, WORK, TIME, WORK, TIME, WORK, TIME]
    for other, _ in others[-6:]:
        names += [ASK, TIME, other]
    return [begin, *((name, random.getrandbits(32)) for name in names)]


@pytest.mark.parametrize("seed", range(FIRST, FIRST + HISTORIES // 2))
def test_every_promise_holds_while_mics_change(db, tmp_path, seed):
    played = play(mic_history(seed), tmp_path)
    assert not played.broken, "\n".join([*played.story, str(played.broken)])


@pytest.mark.parametrize(
    ("place", "name", "returns", "seed"),
    [(changing_mic, "earliest_start", date.min, 15), (comparing, "early_reductions", set(), 0)],
)
def test_a_backdated_change_or_an_unapproved_early_one_is_caught(db, tmp_path, monkeypatch, place, name, returns, seed):
    monkeypatch.setattr(place, name, lambda *_: returns)
    played = ((n, play(mic_history(n), tmp_path).broken) for n in range(seed, seed + 60))
    caught = next((n for n, broken in played if broken and broken.item == 17), None)
    print(f"Item 17 is caught by seed {caught}.")
    assert caught is not None
