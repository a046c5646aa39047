from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.arrival import decode_board_report
from dicrotic.arrival.board import timed_reports
from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware.chains import chain_for
from support.mirror import assert_mirrored, block_sizes

TURN = 1 << 26
ECG, PPG, BEAT = 1 << 26, 2 << 26, 3 << 26
RESTARTED, DOUBTFUL = 1 << 25, 1 << 20


def chain(ecg_fs_hz=250, ppg_fs_hz=100):
    rates = {"ecg_fs_hz": ecg_fs_hz, "ppg_fs_hz": ppg_fs_hz}
    return chain_for({"signal": "timing", "detector": "default", **rates})


def blocks(tag, fs_hz, beats_s, due_s, start_s, end_s, rng):
    """Poll a sensor at random. Yield (time, words); only the ECG knows when it sampled."""
    polls_s = start_s + np.cumsum(rng.uniform(0.015, 0.08, int((end_s - start_s) / 0.015)))
    read, waiting = 0, (beats_s > start_s) & (beats_s < end_s)
    for poll_s in polls_s[polls_s < end_s]:
        taken = int((poll_s - start_s) * fs_hz)
        if taken == read:
            continue
        last_s = start_s + taken / fs_hz
        stamp_us = round(1e6 * (last_s if tag == ECG else poll_s))
        words = [tag | taken - read | (0 if read else RESTARTED), stamp_us % TURN]
        due = waiting & (due_s <= last_s)
        words += [BEAT | round((last_s - beat_s) * fs_hz * 64) for beat_s in beats_s[due]]
        read, waiting = taken, waiting & ~due
        yield poll_s, words


def lane_of(r_peaks_s, pulses_s, ppg_fs_hz=100.0, learning_s=(2, 3), ppg_spans_s=None):
    rng = np.random.default_rng(1)
    end_s = r_peaks_s[-1] + 2
    due_s = [
        np.maximum(beats_s + rng.uniform(0.05, 0.5, len(beats_s)), first_s)
        for beats_s, first_s in zip((r_peaks_s, pulses_s), learning_s, strict=True)
    ]
    polled = list(blocks(ECG, 250, r_peaks_s, np.maximum.accumulate(due_s[0]), 0, end_s, rng))
    for span_s in ppg_spans_s or [(0, end_s)]:
        polled += blocks(PPG, ppg_fs_hz, pulses_s, np.maximum.accumulate(due_s[1]), *span_s, rng)
    return np.array([word for _, words in sorted(polled) for word in words])


def heart(beats=100, interval_s=0.8):
    r_peaks_s = 0.3 + interval_s * np.arange(beats) + 0.02 * np.sin(np.arange(beats))
    return r_peaks_s, 0.33 + 0.02 * np.sin(r_peaks_s)


def measure(lane, ppg_fs_hz=100):
    reports = run_fixed(chain(ppg_fs_hz=ppg_fs_hz), {"timing": lane})["arrival"]
    found = timed_reports(lane, reports)
    return replace(found, times_s=found.times_s + lane[1] / 1e6)


@pytest.mark.parametrize("clock_error", [-0.03, 0.0, 0.03])
@pytest.mark.parametrize(("fs_hz", "limit_ms"), [(25, 4), (50, 2), (100, 1), (1000, 0.3)])
def test_the_sensors_clock_is_tracked_past_a_wrap_of_the_boards(fs_hz, limit_ms, clock_error):
    r_peaks_s, delays_s = heart()
    found = measure(lane_of(r_peaks_s, r_peaks_s + delays_s, fs_hz * (1 + clock_error)), fs_hz)
    np.testing.assert_allclose(found.times_s, r_peaks_s, atol=0.0015)
    assert len(found.known) >= 92
    assert np.nanmax(np.abs(found.values - 1000 * delays_s)) < limit_ms


@pytest.mark.parametrize("learning_s", [(0, 5), (5, 0)])
@pytest.mark.parametrize("interval_s", [0.36, 0.5, 1.8])
def test_late_beats_find_their_partners_in_either_order(learning_s, interval_s):
    r_peaks_s, delays_s = heart(30, interval_s)
    found = measure(lane_of(r_peaks_s, r_peaks_s + delays_s, 102, learning_s))
    assert len(found.values) == 30
    assert np.nanmax(np.abs(found.values - 1000 * delays_s)) < 2


def test_a_beat_without_a_partner_is_not_reported():
    r_peaks_s, delays_s = heart(40)
    lane = lane_of(np.delete(r_peaks_s, 10), np.delete(r_peaks_s + delays_s, 20))
    np.testing.assert_allclose(measure(lane).times_s, np.delete(r_peaks_s, [10, 20]), atol=0.002)


def test_after_a_gap_reports_are_doubtful_until_the_clock_is_known_again():
    r_peaks_s, delays_s = heart(40)
    lane = lane_of(r_peaks_s, r_peaks_s + delays_s, 97, ppg_spans_s=[(0, 10), (10.5037, 34)])
    found = measure(lane)
    truth_ms = 1000 * np.interp(found.times_s, r_peaks_s, delays_s)
    assert np.isnan(found.values[(found.times_s > 10) & (found.times_s < 11.2)]).all()
    assert not np.isnan(found.values[found.times_s > 12]).any()
    assert np.nanmax(np.abs(found.values - truth_ms)) < 2


def test_doubt_and_jumps_are_passed_on():
    r_peaks_s, delays_s = heart(20)
    delays_s[15] += 0.2
    lane = lane_of(r_peaks_s, r_peaks_s + delays_s)
    clean = np.flatnonzero(np.isnan(measure(lane).values))
    assert clean.tolist() == [15, 16]
    lane[np.flatnonzero(lane >= BEAT)[-1]] |= DOUBTFUL
    assert np.isnan(measure(lane).values[-1])


def test_a_beat_is_forgotten_before_the_clock_comes_round():
    r_peaks_s = np.array([3.0, 75.0])
    assert not len(measure(lane_of(r_peaks_s, np.array([3.3 + TURN / 1e6]))).values)


def test_the_mirrors_agree_and_the_float_twin_is_close():
    r_peaks_s, delays_s = heart()
    lanes = {"timing": lane_of(r_peaks_s, r_peaks_s + delays_s, 102.5)}
    fixed = assert_mirrored(chain(), lanes)["arrival"]
    exact = run_float(chain(), lanes)["arrival"]
    np.testing.assert_array_equal(fixed != 0, exact != 0)
    arrivals_ms = [decode_board_report(word).arrival_ms for word in fixed[fixed != 0]]
    np.testing.assert_allclose(arrivals_ms, exact[exact != 0] % 2**14 / 10, atol=0.1)


_BLOCK = st.tuples(
    st.sampled_from([ECG, PPG, ECG, PPG, ECG | RESTARTED, PPG | RESTARTED]),
    st.one_of(st.integers(0, 30), st.sampled_from([1, 4095])),
    st.one_of(st.integers(0, 200_000), st.sampled_from([0, 2**21 - 1, TURN - 1])),
    st.lists(st.one_of(st.integers(0, 4000), st.integers(0, 2**21 - 1)), max_size=3),
)


@given(st.lists(_BLOCK, min_size=20, max_size=200), st.sampled_from([25, 360, 1000]), block_sizes)
def test_no_lane_overflows_or_parts_the_mirrors(steps, fs_hz, sizes):
    lane, now_us = [], 0
    for tag, count, step_us, ages in steps:
        now_us = (now_us + step_us) % TURN
        lane += [tag | count, now_us, *(BEAT | age for age in ages)]
    assert_mirrored(chain(fs_hz, fs_hz), {"timing": lane}, sizes)


@pytest.mark.parametrize("steps_us", [range(9000, 11000, 20), [2**21 - 1] * 40])
def test_a_full_hull_and_a_stalled_sensor_stay_in_range(steps_us):
    clocks_us = np.cumsum(steps_us) % TURN
    lane = [word for now_us in clocks_us for word in (PPG | 1, now_us, BEAT | 1600 * 64)]
    stamped = assert_mirrored(chain(), {"timing": lane})["ppg_clock"]
    assert (stamped[2::3] >> 26 & 7 == 5).all()
