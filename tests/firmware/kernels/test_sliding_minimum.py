import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

with_ties = st.lists(st.integers(0, 5), min_size=50, max_size=300)


@given(signals(0, 2**30 - 1) | with_ties, st.integers(1, 12), st.integers(0, 2), block_sizes)
def test_mirrors_and_float_agree_exactly(samples, before, more, sizes):
    stages = [Stage("beats", "sliding_minimum", (before, before + more, 3))]
    fixed = assert_mirrored(stages, {"x": samples}, sizes)["beats"]
    np.testing.assert_array_equal(run_float(stages, {"x": samples})["beats"], fixed)


def test_the_first_of_equal_minima_wins():
    stages = [Stage("beats", "sliding_minimum", (2, 3, 0))]
    words = assert_mirrored(stages, {"x": [9, 9, 9, 4, 4, 9, 9, 9, 9]})["beats"]
    assert np.flatnonzero(words).tolist() == [3 + 3]
