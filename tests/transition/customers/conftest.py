import pytest

from transition.demo.rates import load_invented_rates


@pytest.fixture
def rates(world):
    load_invented_rates(world.today)
