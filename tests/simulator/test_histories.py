"""CI plays 20. `make simulate HISTORIES=2000` plays more, and `FIRST=` starts from another seed."""

import os

import pytest

from tests.simulator.histories import history, play, report

FIRST, HISTORIES = int(os.environ.get("PART4_TEST_FIRST", 0)), int(os.environ.get("PART4_TEST_HISTORIES", 5))


@pytest.mark.once
@pytest.mark.parametrize("seed", range(FIRST, FIRST + HISTORIES))
def test_every_promise_holds_after_every_step(db, tmp_path, seed):
    if broken := play(history(seed), tmp_path).broken:
        pytest.fail(report(seed, broken, tmp_path), pytrace=False)
