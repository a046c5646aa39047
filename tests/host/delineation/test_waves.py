import numpy as np
import pytest
import wfdb

from dicrotic import InputError
from dicrotic.delineation import delineate, mean_beat, waves
from dicrotic.hw_sim import Subject
from support.data import DATA, needs_data

# The onset and end of each wave from the R peak, and its height. They are raised half sines.
SHAPES = {"p": (-0.2, -0.1, 0.15), "qrs": (-0.045, 0.045, 1.2), "t": (0.16, 0.34, 0.3)}
TRUE_MS = {"pr": 155, "qrs": 90, "qt": 385, "qtc": 385 / 0.9**0.5, "p": 100, "t": 180}


def ecg(fs_hz=500, count=12, noise=0.003, **changed):
    times_s = 0.6 + 0.9 * np.arange(count)
    clock = np.arange(round((times_s[-1] + 0.7) * fs_hz)) / fs_hz
    samples = np.random.default_rng(0).normal(0, noise, len(clock))
    for onset, end, height in (SHAPES | changed).values():
        phase = ((clock - times_s[0] - onset) % 0.9) / (end - onset)
        inside = (phase < 1) & (clock > times_s[0] + onset) & (clock < times_s[-1] + end)
        samples += height * np.where(inside, np.abs(np.sin(np.pi * phase)) ** 1.3, 0)
    return samples, times_s


def points(found):
    return np.array([[w.onset_s, w.peak_s, w.end_s] for w in (found.p, found.qrs, found.t)])


@pytest.mark.parametrize("fs_hz", [100, 128, 250, 360, 499.7, 1000])
def test_peaks_and_durations_at_any_rate(fs_hz):
    samples, times_s = ecg(fs_hz)
    found = delineate(samples, fs_hz)
    for name, (onset, end, _) in SHAPES.items():
        peaks_s = getattr(found, name).peak_s
        np.testing.assert_allclose(peaks_s, times_s + (onset + end) / 2, atol=0.012)
    assert found.median_durations_ms() == pytest.approx(TRUE_MS, abs=25)


@pytest.mark.parametrize(
    ("changed", "duration", "gain_ms"),
    [
        ({"p": (-0.32, -0.22, 0.15)}, "pr", 120),
        ({"qrs": (-0.075, 0.075, 1.2)}, "qrs", 60),
        ({"t": (0.3, 0.48, 0.3)}, "qt", 140),
        ({"t": (0.16, 0.34, -0.3)}, "qt", 0),
    ],
)
def test_a_changed_wave_changes_its_duration(changed, duration, gain_ms):
    usual, altered = (delineate(ecg(**c)[0], 500).median_durations_ms() for c in ({}, changed))
    assert altered[duration] - usual[duration] == pytest.approx(gain_ms, abs=12)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_u_wave_fused_with_the_t_wave_is_left_out(sign):
    samples, times_s = ecg(t=(0.2, 0.46, 0.2), u=(0.37, 0.6, 0.3))
    found = delineate(sign * samples, 500, times_s)
    assert np.median(found.t.end_s - times_s) == pytest.approx(0.41, abs=0.03)


def test_a_long_qt_with_one_hump_keeps_its_length():
    samples, times_s = ecg(t=(0.26, 0.56, 0.3))
    assert np.median(delineate(samples, 500).t.end_s - times_s) == pytest.approx(0.56, abs=0.03)


def test_a_clipped_complex_keeps_its_width():
    samples, times_s = ecg(p=(-0.26, -0.16, 0.15), qrs=(-0.09, 0.09, 4))
    found = delineate(np.minimum(samples, 1.2), 500, times_s)
    assert found.median_durations_ms()["qrs"] == pytest.approx(180, abs=25)


@needs_data
@pytest.mark.parametrize("name", ["sel36", "sel45", "sel41", "sel14172"])
def test_t_ends_where_the_qt_databases_cardiologist_ended_it(name):
    record = str(DATA / "qtdb" / name)
    marks = wfdb.rdann(record, "q1c")
    ends_s = marks.sample[np.flatnonzero(np.array(marks.symbol) == "t")[:30] + 1] / 250 - 590
    samples = wfdb.rdrecord(record, sampfrom=590 * 250, channels=[0]).p_signal[:, 0]
    found_s = delineate(samples, 250).t.end_s
    assert np.median(np.nanmin(np.abs(found_s - ends_s[:, None]), axis=1)) < 0.07


def test_unit_offset_and_polarity_leave_the_limits_alone():
    samples, times_s = ecg(360)
    usual, turned = (points(delineate(x, 360, times_s)) for x in (samples, 5e4 - 300 * samples))
    np.testing.assert_allclose(turned[:, ::2], usual[:, ::2], atol=1e-6)


@pytest.mark.parametrize("noise", [0, 0.003, 0.02])
@pytest.mark.parametrize(("wave", "durations"), [("p", {"p", "pr"}), ("t", {"t", "qt", "qtc"})])
def test_an_absent_wave_is_absent(wave, durations, noise):
    samples, times_s = ecg(noise=noise, **{wave: (*SHAPES[wave][:2], 0)})
    found = delineate(samples, 500, times_s)
    assert getattr(found, wave).present.sum() <= 1
    assert {name for name, ms in found.median_durations_ms().items() if ms is None} == durations


def test_fibrillation_waves_are_not_p_waves():
    samples, times_s = ecg(p=(-0.2, -0.1, 0))
    samples += 0.06 * np.sin(2 * np.pi * 6.3 * np.arange(len(samples)) / 500)
    assert not delineate(samples, 500, times_s).p.present.any()


def test_a_p_wave_buried_in_the_last_t_is_absent():
    samples = Subject(1, heart_rate_bpm=170).ecg_mv(np.arange(2500) / 250)
    durations_ms = delineate(samples, 250).median_durations_ms()
    assert durations_ms["pr"] is None and durations_ms["qt"] is not None


def test_no_wave_or_interval_crosses_a_gap():
    samples, times_s = ecg()
    samples[round(500 * (times_s[4] + 0.28)) : round(500 * (times_s[5] + 0.4))] = np.nan
    found = delineate(samples, 500, times_s)
    assert np.flatnonzero(~found.qrs.present).tolist() == [5]
    assert np.flatnonzero(~found.t.present).tolist() == [4, 5]
    assert np.flatnonzero(np.isnan(found.rr_s)).tolist() == [0, 5, 6]


def test_pieces_join_without_a_seam(monkeypatch):
    samples, times_s = ecg(360, count=30)
    whole = points(delineate(samples, 360, times_s))
    monkeypatch.setattr(waves, "_BEATS_A_PIECE", 7)
    np.testing.assert_allclose(points(delineate(samples, 360, times_s)), whole, atol=1e-4)


@pytest.mark.parametrize(
    ("length", "times_s"), [(0, None), (1, [0]), (900, None), (900, [0, 1, 1.8])]
)
def test_a_flat_line_has_no_waves(length, times_s):
    found = delineate(np.ones(length), 500, times_s)
    assert np.isnan(points(found)).all()
    assert set(found.median_durations_ms().values()) == {None}


@pytest.mark.parametrize(
    ("samples", "fs_hz", "times_s", "message"),
    [
        (np.zeros(900), 500, [300, 750], "not as sample indices"),
        (np.zeros(900), 500, [1.0, 0.5], "must rise"),
        (np.zeros(900), 20, [1.0], "50 to 16000 Hz"),
        (np.zeros((900, 2)), 500, [1.0], "one channel"),
    ],
)
def test_bad_input_is_explained(samples, fs_hz, times_s, message):
    with pytest.raises(InputError, match=message):
        delineate(samples, fs_hz, times_s)


def test_the_mean_beat_rises_out_of_noise():
    samples, times_s = ecg(count=200, noise=0.08)
    samples[5000] = np.nan
    mean = mean_beat(samples + 7, 500, times_s)
    assert mean.beat_count == 199
    assert mean.samples[mean.times_s == 0] == pytest.approx(1.2, abs=0.05)
    assert mean.waves.t.peak_s == pytest.approx(0.25, abs=0.01)
    assert mean.waves.median_durations_ms() == pytest.approx(TRUE_MS, abs=25)
    assert mean_beat(samples, 500, times_s[:1]) is None


@needs_data
def test_limits_lie_near_the_cardiologists():
    errors_s = {symbol: [] for symbol in "pNt"}
    for number in range(1, 80, 4):
        record = str(DATA / "ludb" / str(number))
        labels = wfdb.rdann(record, "ii")
        found = points(delineate(wfdb.rdrecord(record, channels=[1]).p_signal, 500))
        for at in np.flatnonzero(np.isin(labels.symbol, list(errors_s))):
            wave = found["pNt".index(labels.symbol[at])]
            misses_s = np.abs(wave.T - labels.sample[at - 1 : at + 2] / 500).max(axis=1)
            errors_s[labels.symbol[at]].append(np.fmin.reduce(misses_s))
    for symbol, limit_s in {"p": 0.016, "N": 0.016, "t": 0.024}.items():
        assert np.median(np.nan_to_num(errors_s[symbol], nan=1)) < limit_s
