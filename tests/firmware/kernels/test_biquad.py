from itertools import product

import cmsisdsp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

ONE = 2**28
LIMIT = 2**24 - 1
NOISE = np.random.default_rng(0).integers(0, 2**18, 60_000)


def stages(coefficients):
    return [Stage("y", "biquad", tuple(map(int, coefficients)))]


def butterworth(corner_hz, kind, fs_hz):
    b, a = signal.butter(2, corner_hz, kind, fs=fs_hz)
    return np.round(np.append(b, a[1:]) * ONE).astype(np.int32)


@st.composite
def stable_coefficients(draw):
    a2 = draw(st.integers(1 - ONE, ONE - 1))
    a1 = draw(st.integers(1 - ONE - a2, ONE + a2 - 1))
    return [draw(st.integers(-2 * ONE, 2 * ONE)) for _ in range(3)] + [a1, a2]


@given(signals(-LIMIT, LIMIT), stable_coefficients(), block_sizes)
def test_mirrors_agree(samples, coefficients, sizes):
    output = assert_mirrored(stages(coefficients), {"x": samples}, sizes)["y"]
    assert np.all(np.abs(output) <= LIMIT)


def test_extreme_coefficients_saturate_without_overflow():
    poles = [(2 - 2 * ONE, ONE - 1), (2 * ONE - 2, ONE - 1), (0, 1 - ONE)]
    extremes = [
        Stage(str(i), "biquad", (b0, b1, b0, *a), source="x")
        for i, (b0, b1, a) in enumerate(
            product([2 * ONE - 1, -2 * ONE], [2 * ONE, -2 * ONE], poles)
        )
    ]
    samples = np.random.default_rng(0).choice([-LIMIT, -1, LIMIT], 400)
    for output in assert_mirrored(extremes, {"x": samples}).values():
        assert np.abs(output).max() == LIMIT


@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
@pytest.mark.parametrize("corner_hz", [0.05, 0.5, 5, 40, 450])
def test_within_two_counts_of_scipy_at_any_corner(corner_hz, kind):
    chain = stages(butterworth(corner_hz, kind, 1000))
    error = run_fixed(chain, {"x": NOISE})["y"] - run_float(chain, {"x": NOISE})["y"]
    assert np.abs(error).max() < 2


def test_equals_cmsis_q31_where_no_remainder_is_fed_back():
    coefficients = butterworth(80, "lowpass", 360)
    assert np.abs(coefficients[3:]).max() < ONE // 2
    instance = cmsisdsp.arm_biquad_casd_df1_inst_q31()
    theirs = (coefficients * [1, 1, 1, -1, -1]).astype(np.int32)
    cmsisdsp.arm_biquad_cascade_df1_init_q31(instance, 1, theirs, np.zeros(4, np.int32), 31 - 28)
    expected = cmsisdsp.arm_biquad_cascade_df1_q31(instance, NOISE.astype(np.int32))
    np.testing.assert_array_equal(run_fixed(stages(coefficients), {"x": NOISE})["y"], expected)


@pytest.mark.parametrize("coefficients", [(ONE, 0, 0, -ONE, 0), (3 * ONE, 0, 0, 0, 0)])
def test_coefficients_past_the_bound_are_refused(coefficients):
    with pytest.raises(ValueError, match="a biquad needs"):
        run_fixed(stages(coefficients), {"x": [0]})
