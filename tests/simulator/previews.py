"""Some changes are previewed first. A preview must leave no trace, and must be what is then saved."""

from contextlib import contextmanager
from random import Random
from unittest.mock import patch

from tests.simulator.office import Broken
from tests.support.pages import everything
from transition.workflow.effects import changes

SHARE = 0.15


@contextmanager
def previewing(seed):
    random, attempt = Random(seed), changes.attempt

    def attempt_after_a_preview(work, actor):
        if random.random() > SHARE:
            return attempt(work, actor)
        before = everything()
        shown = attempt(work, actor, lambda _: False)
        if everything() != before:
            raise Broken(0, "a preview left a trace.")
        saved = attempt(work, actor)
        if saved.cases != shown.cases:
            raise Broken(0, f"a preview showed {shown.cases}, and what was saved is {saved.cases}.")
        return saved

    with patch.object(changes, "attempt", attempt_after_a_preview):
        yield
