import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals


@given(signals(-40_000, 40_000), st.integers(0, 30), block_sizes)
@example([-(2**30), -32768, -32767, 32767, 32768, 2**30 - 1], 0, [1])
def test_mirrors_agree_and_saturate_the_float_result(samples, shift, sizes):
    stages = [Stage("y", "square", (shift,))]
    fixed = assert_mirrored(stages, {"x": samples}, sizes)["y"]
    expected = np.minimum(run_float(stages, {"x": samples})["y"], 32767**2 / 2**shift)
    np.testing.assert_array_equal(fixed, np.floor(expected))
