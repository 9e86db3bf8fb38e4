from types import SimpleNamespace

import pytest

from customers.actors import COMMAND_LINE
from tests.support.world import DETAILS
from transition.demo.rates import load_invented_rates
from transition.workflow import sweep
from transition.workflow.administration.distributors import set_up


@pytest.fixture
def rates(world):
    load_invented_rates(world.today)


@pytest.fixture
def idno(world):
    set_up("30", {"name": "Example Independent", **DETAILS}, COMMAND_LINE)
    return "30"


@pytest.fixture
def no_daily_batches(monkeypatch):
    """The sweep makes no batch, so that a test can say when one is made."""
    monkeypatch.setattr(sweep, "batching", SimpleNamespace(make_daily_batches=lambda *_: 0))
