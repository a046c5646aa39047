"""The rules of `pan_tompkins` and `energy_threshold`, on made-up peaks at 100 Hz."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains.stage import Stage
from dicrotic.words.beats import beat_positions
from support.mirror import assert_mirrored, block_sizes

PAN_TOMPKINS = [Stage("beats", "pan_tompkins", (100, 20, 36, 0), side="filtered")]
THRESHOLD = [Stage("beats", "energy_threshold", (100, 20, 0), side="filtered")]
both = pytest.mark.parametrize("stages", [PAN_TOMPKINS, THRESHOLD], ids=["pan", "threshold"])

TOP_ENERGY, TOP_AMPLITUDE = 2**30 - 4096, 2**28 - 1
QRS = (1_000_000, 10_000)
STEADY = dict.fromkeys(range(50, 3000, 100), QRS)


def lanes(peaks):
    """Put a spike of (energy, amplitude) at each position."""
    energy, filtered = np.zeros((2, max(peaks, default=0) + 300), dtype=int)
    for position, heights in peaks.items():
        energy[position], filtered[position] = heights
    return {"energy": energy, "filtered": filtered}


def beats(stages, peaks):
    """Map each beat's position to whether it came late. All three engines must say the same."""
    output = assert_mirrored(stages, lanes(peaks))["beats"]
    np.testing.assert_array_equal(run_float(stages, lanes(peaks))["beats"], output)
    positions, words = beat_positions(output, 1)
    return dict(zip(positions.tolist(), (words & events.LATE > 0).tolist(), strict=True))


@both
@given(
    peaks=st.dictionaries(
        st.integers(0, 2500),
        st.tuples(st.integers(0, TOP_ENERGY), st.integers(-TOP_AMPLITUDE, TOP_AMPLITUDE))
        | st.tuples(st.integers(0, 300), st.integers(-30, 30)),
        min_size=10,
        max_size=120,
    ),
    sizes=block_sizes,
)
def test_mirrors_agree(stages, peaks, sizes):
    assert_mirrored(stages, lanes(peaks), sizes)


@both
def test_the_fullest_queue_at_full_scale(stages):
    peaks = {21 * k: (TOP_ENERGY, TOP_AMPLITUDE * (-1) ** k) for k in range(40)}
    assert list(beats(stages, peaks)) == list(peaks)
    held = {"energy": [TOP_ENERGY] * 300, "filtered": [TOP_AMPLITUDE, -TOP_AMPLITUDE] * 150}
    assert np.count_nonzero(assert_mirrored(stages, held)["beats"]) == 1


@both
def test_ages_saturate_in_a_long_silence(stages):
    assert list(beats(stages, {50: QRS, 150: QRS, 20_000: QRS})) == [50, 150, 20_000]


@both
def test_beats_of_the_learning_seconds_come_late(stages):
    assert beats(stages, STEADY) == {position: position < 180 for position in STEADY}


@both
def test_an_artefact_while_learning_does_not_deafen_it_for_good(stages):
    found = beats(stages, {**STEADY, 100: (100 * QRS[0], 10 * QRS[1])})
    assert 350 not in found
    assert {position for position in STEADY if position > 2000} <= set(found)


def test_the_single_threshold_lies_at_five_thirty_seconds_of_the_peaks():
    found = beats(THRESHOLD, {**STEADY, 1000: (150_000, 1), 2000: (160_000, 1)})
    assert set(found) == {*STEADY, 2000}


@pytest.mark.parametrize("heights", [(QRS[0], 500), (50_000, QRS[1])])
def test_a_beat_must_pass_both_thresholds(heights):
    assert set(beats(PAN_TOMPKINS, {**STEADY, 2000: heights})) == set(STEADY)


def test_search_back_takes_the_best_peak_above_half_the_threshold():
    found = beats(PAN_TOMPKINS, {**STEADY, 2010: (170_000, 1700), 2050: (210_000, 2100)})
    assert set(found) == set(STEADY)
    assert found[2050]
    assert 2050 not in beats(PAN_TOMPKINS, {**STEADY, 2050: (100_000, 1000)})


@pytest.mark.parametrize(
    ("position", "slope", "is_beat"), [(2080, 4900, False), (2080, 5100, True), (2090, 4900, True)]
)
def test_an_early_peak_of_under_half_the_slope_is_a_t_wave(position, slope, is_beat):
    assert (position in beats(PAN_TOMPKINS, {**STEADY, position: (QRS[0], slope)})) == is_beat


def test_an_irregular_rhythm_halves_the_thresholds():
    weak = {2000: (200_000, 2000)}
    assert 2000 not in beats(PAN_TOMPKINS, {**STEADY, **weak})
    assert 2000 in beats(PAN_TOMPKINS, {**STEADY, **weak, 1700: QRS})
