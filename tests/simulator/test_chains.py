"""`make simulate` plays a fifth as many of these as of the other histories."""

import pytest
from django.db import transaction

from customers.models import Party
from notifications import outbox, pdf
from tests.simulator.chains import Chains
from tests.simulator.office import Broken
from tests.simulator.test_histories import FIRST, HISTORIES
from transition.letters import notified_terms, resending
from transition.letters.sending import emailing
from transition.workflow.grouping import membership

pytestmark = pytest.mark.once


@pytest.fixture
def chains(world, settings, monkeypatch):
    def make(seed):
        made = Chains(world, seed)
        monkeypatch.setattr(emailing, "Connection", lambda: made)
        return made

    settings.EMAIL_HOST = "mail.example.com"
    monkeypatch.setattr(pdf, "letters", lambda _: b"%PDF")
    return make


@pytest.mark.parametrize("seed", range(FIRST, FIRST + max(HISTORIES // 5, 1)))
def test_each_reaches_only_their_own_sites_and_silence_is_fair(chains, seed):
    played = chains(seed)
    try:
        played.play()
    except Broken as broken:
        pytest.fail("\n".join([f"History {seed}:", *played.story, str(broken)]), pytrace=False)
    assert "a schedule" in played.happened


#: Each item, a fault that breaks it, and a seed that catches it.
FAULTS = {
    "a new occupier stays in the group": (18, membership, "leave", lambda _: None, 2),
    "an authority never expires": (18, Party, "acts_for", lambda party, site, _: party.belongs_to(site), 2),
    "a corrected contact keeps the notice and its link": (18, resending, "replace_misaddressed", lambda _: None, 2),
    "a return counts for one site of a letter": (19, outbox, "left_with", lambda message: [message], 1),
    "a letter speaks of one point of a site": (19, notified_terms, "rest_with_a_mic", lambda *_: [], 4),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_caught(world, chains, monkeypatch, name):
    """If the steps have changed, later seeds are tried, and the one that catches it is printed."""
    (item, place, attribute, fault, first), began_on = FAULTS[name], world.today
    monkeypatch.setattr(place, attribute, fault)

    def breaks(seed):
        world.go_to(began_on)
        with transaction.atomic():
            try:
                return chains(seed).play()
            except Broken as broken:
                return broken.item
            finally:
                transaction.set_rollback(True)

    caught = next((seed for seed in range(first, first + 40) if breaks(seed) == item), None)
    print(f"Item {item} is caught by seed {caught}.")
    assert caught is not None
