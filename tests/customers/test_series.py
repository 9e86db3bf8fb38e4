import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from customers.readings.codec import pack, unpack
from customers.readings.kva import Demand
from customers.readings.series import MISSING, MOST_WH, Series


def series(active, estimated=False, reactive=MISSING):
    made = Series.empty(0, len(active))
    made.values[0], made.values[1], made.estimated[0] = active, reactive, estimated
    return made


@given(st.lists(st.tuples(st.integers(MISSING, MOST_WH), st.booleans()), min_size=1))
def test_a_block_gives_back_exactly_what_was_packed(readings):
    original = series(*map(np.array, zip(*readings, strict=True)))
    assert unpack(pack(original), 0).same_as(original)


def test_a_later_reading_wins_but_an_estimate_never_replaces_an_actual():
    held = series([1, 1, 1, 1, MISSING], [False, False, True, False, False])
    later = series([2, 2, 2, MISSING, 2], [False, True, True, False, True])
    assert held.revised_by(later).active.tolist() == [2, 1, 2, 1, 2]


def test_a_sites_channels_are_added_before_the_formula():
    demand = Demand([series([30_000], reactive=0), series([10_000], reactive=30_000)])
    assert demand.peak().kva.shown == 100
