import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic import fixedpoint
from dicrotic.firmware.chains.stage import Stage
from dicrotic.workbench.kernel_runner import run_firmware
from support.mirror import assert_mirrored, block_sizes

TALLEST = 2**21 - 1
WIDEST = 2**17 - 1
NOW = 11

bumps = st.lists(
    st.tuples(st.integers(1, 250), st.integers(0, 21), st.integers(0, 21)), min_size=1, max_size=40
)


def stage(rate_hz=125, span=18, thorough=1):
    return [Stage("picks", "qrs_picker", (rate_hz, span, thorough), side="ecg")]


def spikes(period, count, height):
    return np.tile(np.r_[np.zeros(period - 1), height], count).astype(np.int32)


@given(bumps, st.integers(100, 199), st.integers(3, 30), st.integers(0, 999), block_sizes)
def test_mirrors_agree_on_peaks_of_any_size_and_spacing(bumps, rate_hz, span, seed, sizes):
    random = np.random.default_rng(seed)
    envelope = np.concatenate(
        [
            np.r_[random.integers(0, 2 ** min(floor, peak), gap), 2**peak - 1]
            for gap, floor, peak in bumps
        ]
    )
    levels = random.choice([-WIDEST, 0, 77, WIDEST], len(envelope))
    ecg = np.repeat(levels, random.integers(1, 12, len(levels)))[: len(envelope)]
    assert_mirrored(
        stage(rate_hz, span, min(seed % 3, 1)), {"envelope": envelope, "ecg": ecg}, sizes
    )


@pytest.mark.parametrize("period", [2, 13, 39, 61, 700])
def test_full_scale_beats_and_rivals_do_not_overflow(period):
    envelope = np.maximum(spikes(period, 7000, TALLEST - 1)[:7000], spikes(140, 50, TALLEST))
    lanes = {"envelope": envelope, "ecg": np.resize([WIDEST, 0, -WIDEST, 0, 0], 7000)}
    picks = assert_mirrored(stage(199, 28), lanes)["picks"]
    assert picks.any()
    assert picks.min() == 0


def test_a_step_to_a_rail_is_not_picked_and_a_spike_is():
    envelope = np.r_[spikes(100, 1, 5000), np.zeros(100, int)]
    step = np.where(np.arange(200) < 92, 0, 9000)
    spike = np.where(np.arange(200) == 92, 9000, 0)
    assert not assert_mirrored(stage(), {"envelope": envelope, "ecg": step})["picks"].any()
    picks = assert_mirrored(stage(), {"envelope": envelope, "ecg": spike})["picks"]
    (tick,) = np.flatnonzero(picks)
    assert tick - (picks[tick] & 0xFFFF) / 64 == 92


@pytest.mark.parametrize("silence", [100, 2000])
@pytest.mark.parametrize(("width", "picked"), [(20, True), (27, True), (28, False), (250, False)])
def test_two_opposite_steps_close_together_are_one_clipped_complex(silence, width, picked):
    envelope, ecg = np.zeros((2, silence + 400), int)
    ecg[silence : silence + width] = 9000
    envelope[[silence + 8, silence + width + 8]] = 5000
    lanes = {"envelope": envelope, "ecg": ecg}
    picks = assert_mirrored(stage(), lanes)["picks"]
    times = [tick - (picks[tick] & 0xFFFF) / 64 for tick in np.flatnonzero(picks)]
    assert times == pytest.approx([silence + width / 2] * picked, abs=1)
    assert not assert_mirrored(stage(thorough=0), lanes)["picks"].any()


def test_weeks_without_a_beat_leave_no_trace():
    """The age stops growing, so what follows a silence does not depend on its length."""
    envelope = spikes(100, 8, 5000)
    ecg = np.roll(envelope, -8)

    def picks_after(silent_blocks):
        kernel = fixedpoint.create("qrs_picker", (125, 18, 1))
        silence = np.zeros(1 << 16, dtype=np.int32)
        for _ in range(silent_blocks):
            kernel.process(silence.copy(), silence)
        block = envelope.copy()
        kernel.process(block, ecg)
        return block

    expected = picks_after(1)
    assert np.count_nonzero(expected) == 7
    two_weeks = 14 * 86400 * 125 >> 16
    np.testing.assert_array_equal(picks_after(two_weeks), expected)

    # Were the firmware's age left to grow, it would overflow from here within the silence.
    lanes = {"envelope": np.r_[np.zeros(4096), envelope], "ecg": np.r_[np.zeros(4096), ecg]}
    aged = run_firmware(stage(), lanes, pokes={"picks": [(NOW, 2**30 // 40 - 100)]})
    np.testing.assert_array_equal(aged["picks"][4096:], expected)
