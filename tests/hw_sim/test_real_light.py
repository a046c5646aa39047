"""The bench against what real fingers on real sensors give."""

import numpy as np
import pytest

from dicrotic.hw_sim import RecordedSubject, Subject
from support.sensor_rig import PARTS, Rig

TIMES_S = np.arange(12_000) / 100
STILL = {"perfusion_percent": 0, "noise": 0}


def counts(rig, seconds=1):
    """IR and red, once settled."""
    rig.stream(seconds + 0.2)
    return np.array(rig.sensor.produced)[20:, 1:]


def depth_percent(light):
    return 100 * np.median(np.ptp(light.reshape(-1, 100), axis=1)) / np.median(light)


@pytest.mark.parametrize(
    ("part", "currents", "real"),
    [
        ("max30100", {0x09: 0x8F}, [36_832, 36_776]),
        ("max30102", {0x0C: 0x24, 0x0D: 0x24}, [131_964, 118_706]),
    ],
)
def test_the_levels_are_those_of_real_fingers(part, currents, real):
    assert counts(Rig(part).start(currents)).mean(axis=0) == pytest.approx(real, rel=0.005)


@pytest.mark.parametrize("part", PARTS)
def test_shot_noise_is_white_and_grows_with_the_root_of_the_light(part):
    dim, bright = (
        counts(Rig(part, subject=Subject(level_percent=level, **STILL)).start(), 10)
        for level in (30, 120)
    )
    assert bright.std(axis=0) / dim.std(axis=0) == pytest.approx([2, 2], rel=0.05)
    assert 4 < bright[:, 0].std() < 11
    assert abs(np.corrcoef(bright.T)[0, 1]) < 0.1
    assert abs(np.corrcoef(bright[1:, 0], bright[:-1, 0])[0, 1]) < 0.1


def test_averaging_lowers_the_noise_and_a_short_pulse_raises_it():
    plain, averaged, brief = (
        counts(Rig("max30102", subject=Subject(**STILL)).start(changes), 5)[:, 0].std()
        for changes in ({}, {0x0A: 0x2F, 0x08: 0x40}, {0x0A: 0x24})
    )
    assert (averaged / plain, brief / plain) == pytest.approx((0.5, 2.44), rel=0.15)


@pytest.mark.parametrize(
    ("part", "register", "lower"), [("max30100", 9, 0x84), ("max30102", 13, 9)]
)
def test_the_counts_settle_after_a_start_and_after_a_new_current(part, register, lower):
    rig = Rig(part, subject=Subject(**STILL), shot_noise=0).start()
    rig.stream(0.2)
    rig[register] = lower
    rig.stream(0.2)
    ir = np.array(rig.sensor.produced)[:, 1]
    assert 0.6 < ir[0] / ir[19] < 0.8 and ir[9] == pytest.approx(ir[19], abs=1)
    assert ir[19] > ir[20] > ir[21] > ir[22] > ir[-1] == pytest.approx(ir[30], abs=1)


@pytest.mark.parametrize(("pulse", "percent"), [("strong", 2), ("typical", 0.5), ("weak", 0.1)])
def test_each_preset_has_its_perfusion_and_drifts(pulse, percent):
    steady = Subject(pulse=pulse, drift_percent=0, noise=0).reflectance(TIMES_S)[1]
    drifting = Subject(pulse=pulse, noise=0).reflectance(TIMES_S)[1]
    assert depth_percent(steady) == pytest.approx(percent, rel=0.1)
    assert 100 * np.std(drifting / steady) == pytest.approx(0.3, rel=0.2)


def test_ectopic_beats_are_early_wide_and_weak_with_a_full_pause():
    subject = Subject(ectopic_percent=10, variability_percent=0, noise=0)
    peaks_s, ectopic_s = subject.r_peaks_s(0, 1200), subject.ectopic_peaks_s(2, 1198)
    assert len(ectopic_s) / len(peaks_s) == pytest.approx(0.1, abs=0.02)
    at = np.searchsorted(peaks_s, ectopic_s)
    assert (peaks_s[at] - peaks_s[at - 1]) * 72 / 60 == pytest.approx(0.65)
    assert (peaks_s[at + 1] - peaks_s[at - 1]) * 72 / 60 == pytest.approx(2)
    early_s, usual_s = peaks_s[at[0]], peaks_s[at[0] - 1]
    assert subject.ecg_mv(early_s - 0.025) > 0.5 > subject.ecg_mv(usual_s - 0.025)
    rises = [np.ptp(subject.reflectance([t + 0.22, t + 0.38])[1]) for t in (early_s, usual_s)]
    assert rises[0] < 0.6 * rises[1]


@pytest.mark.parametrize("rate_bpm", [20, 72, 250])
def test_an_irregular_rhythm_keeps_its_rate_and_order_however_it_is_asked_for(rate_bpm):
    subject = Subject(3, rate_bpm, irregular=True, ectopic_percent=5, variability_percent=15)
    peaks_s = subject.r_peaks_s(0, 900)
    pieces = [subject.r_peaks_s(start, start + 3) for start in range(0, 900, 3)]
    assert np.concatenate(pieces) == pytest.approx(peaks_s, abs=1e-9)
    intervals_s = np.diff(peaks_s)
    assert intervals_s.min() > 0 and 60 / intervals_s.mean() == pytest.approx(rate_bpm, rel=0.02)
    assert np.diff(intervals_s).std() > 0.2 * intervals_s.mean()
    assert np.isfinite(subject.reflectance(TIMES_S)).all()


@pytest.mark.parametrize(("perfusion", "expected"), [(None, 1.0), (0.2, 0.2), (4, 4)])
def test_recorded_colours_keep_their_ratio_at_any_perfusion_and_level(perfusion, expected):
    red, ir = Subject(perfusion_percent=1, spo2_percent=80, noise=0).reflectance(TIMES_S)
    subject = RecordedSubject(
        ppg=3e5 * ir,
        ppg_fs_hz=100,
        pulse_down=True,
        red=1e4 * red,
        perfusion_percent=perfusion,
        level_percent=50,
    )
    played_red, played_ir = subject.reflectance(TIMES_S)
    assert depth_percent(played_ir) == pytest.approx(expected, rel=0.12)
    assert depth_percent(played_red) / depth_percent(played_ir) == pytest.approx(1.2, rel=0.01)
    assert np.median(played_ir) == pytest.approx(np.median(ir) / 2, rel=0.01)


def test_two_colours_without_a_level_keep_their_own_shapes():
    red, ir = np.sin(9 * TIMES_S), np.sin(7 * TIMES_S)
    played = RecordedSubject(ppg=ir, ppg_fs_hz=100, red=red).reflectance(TIMES_S)
    for light, given in zip(played, (red, ir), strict=True):
        assert np.corrcoef(light, given)[0, 1] == pytest.approx(-1)
