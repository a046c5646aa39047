import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dicrotic.detection.array_ops import window_extremes
from dicrotic.detection.lanes import LANE_RANGES, Scale, to_lanes


def test_samples_fill_the_lane_range_and_gaps_hold_the_last_value():
    bottom, top = LANE_RANGES["ecg"]
    lanes = to_lanes([np.nan, -3, np.nan, 5, 1, np.inf], 250, "ecg")
    middle = (bottom + top) // 2
    assert lanes["ecg"].tolist() == [bottom, bottom, bottom, top, middle, middle]


def test_an_upright_pulse_is_turned_over_into_two_separate_lanes():
    bottom, top = LANE_RANGES["ppg"]
    lanes = to_lanes([0, 1], 100, "ppg", pulse_down=False)
    assert lanes["ir"].tolist() == lanes["red"].tolist() == [top, bottom]
    assert not np.shares_memory(lanes["ir"], lanes["red"])


@given(arrays(np.float64, st.integers(0, 300)), st.integers(1, 200))
def test_window_extremes_equal_numpys_or_show_a_value_that_is_not_finite(samples, window):
    lows, highs = window_extremes(samples, window)
    parts = [samples[start : start + window] for start in range(0, len(samples), window)]
    for low, high, part in zip(lows, highs, parts, strict=True):
        if np.abs(part).max() < 1e300:
            assert (low, high) == (part.min(), part.max())
        elif not np.isfinite(part).all():
            assert not (np.isfinite(low) and np.isfinite(high))


@pytest.mark.parametrize("dtype", ["int16", "uint16", "int32", "int64", "float32", ">i2"])
@pytest.mark.parametrize("step", [1, 2])
def test_the_lane_does_not_depend_on_the_samples_type(dtype, step):
    counts = np.random.default_rng(0).integers(0, 32768, 9001)
    samples = counts.astype(dtype)[::step]
    samples.flags.writeable = False
    expected = to_lanes(counts[::step].astype(np.float64), 250, "ecg")["ecg"]
    np.testing.assert_array_equal(to_lanes(samples, 250, "ecg")["ecg"], expected)


@given(st.integers(-32768, 0), st.integers(1, 65535), st.booleans())
def test_every_count_is_scaled_in_integers_as_it_is_in_floats(low, width, flip):
    counts, scale = np.arange(-32768, 32768), Scale("ecg", low, low + width, flip)
    expected = scale.words(counts.astype(np.float64))
    for dtype in (np.int16, np.int32):
        np.testing.assert_array_equal(scale.words(counts.astype(dtype)), expected)
