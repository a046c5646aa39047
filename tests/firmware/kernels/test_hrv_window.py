from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from dicrotic.firmware.chains.with_hrv import REJECTED, RESTART
from dicrotic.hrv import decode_reports, measure_hrv, stress_score
from support.mirror import assert_mirrored, block_sizes


def lane_of(intervals_ms, fs_hz, ticks=5):
    words = [-(-ms * 64 * fs_hz // 1000) if ms > 0 else ms for ms in intervals_ms]
    return {"intervals": [each for word in words for each in [word] + [0] * (ticks - 1)]}


def reports(intervals_ms, fs_hz=1000, length=64, sizes=(32,), ticks=5):
    """Give the reports, having checked them against the mirror and the float twin."""
    stages = [Stage("hrv", "hrv_window", (fs_hz, length))]
    lanes = lane_of(intervals_ms, fs_hz, ticks)
    fixed = assert_mirrored(stages, lanes, sizes)["hrv"]
    np.testing.assert_allclose(fixed, run_float(stages, lanes)["hrv"], rtol=0, atol=2)
    return decode_reports(fixed)


sinus = st.lists(st.integers(740, 860), min_size=9, max_size=40)
wild = st.lists(st.one_of(st.sampled_from([200, 3000]), st.integers(200, 3000)), max_size=30)
breaks = st.sampled_from([[REJECTED], [REJECTED] * 12, [RESTART]])
series = st.lists(st.one_of(sinus, wild, breaks), max_size=8).map(
    lambda runs: [ms for run in runs for ms in run]
)


@given(series, st.integers(25, 1000), st.integers(9, 70), block_sizes, st.integers(1, 7))
def test_mirrors_agree_and_stay_within_a_quarter_of_float(series, fs_hz, length, sizes, ticks):
    found = reports(series, fs_hz, length, sizes, ticks)
    assert all(0 <= report.stress_percent <= 100 for report in found)


def test_a_full_window_matches_the_host_functions():
    intervals_ms = np.random.default_rng(1).normal(850, 45, 150).round().astype(int)
    intervals_ms[[100, 120]] = REJECTED
    host = measure_hrv(np.where(intervals_ms > 0, intervals_ms / 1000, np.nan)[-64:])
    stress = stress_score(host.amo_percent, host.pnn50_percent, host.medsd_ms)
    expected = (host.mean_hr_bpm, host.sdnn_ms, host.rmssd_ms, host.pnn50_percent, stress.percent)
    assert astuple(reports(intervals_ms.tolist())[-1])[1:] == pytest.approx(expected, abs=0.125)


def test_the_widest_swing_in_the_longest_window_does_not_overflow():
    last = reports([200, 3000] * 130, length=256)[-1]
    assert (last.rmssd_ms, last.pnn50_percent, last.mean_hr_bpm) == (2800, 100, 37.5)


def test_exactly_fifty_ms_is_not_counted():
    assert reports([800, 850] * 6)[-1].pnn50_percent == 0
    assert reports([800, 851] * 6)[-1].pnn50_percent == 100


def test_nothing_is_reported_before_eight_differences_or_kept_after_a_restart():
    found = reports([*[500] * 9, RESTART, *[1000] * 9])
    assert [(each.index // 5, each.mean_hr_bpm) for each in found] == [(8, 120), (18, 60)]


def test_a_report_cut_short_by_the_next_beat_is_not_decoded():
    assert reports([800] * 12, ticks=4) == []
