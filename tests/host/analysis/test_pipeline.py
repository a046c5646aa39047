import json

import numpy as np
import pytest

from dicrotic import Channel, InputError, Recording
from dicrotic.analysis import Options, analyze, as_json, as_row
from dicrotic.hrv import measure_hrv
from dicrotic.hw_sim import Subject
from dicrotic.natural_time import measure_natural_time
from support.rhythms import resting

SUBJECT = Subject(seed=2)


def listed(intervals_s, **fields):
    return Recording("list", rr_s=np.asarray(intervals_s, dtype=float), **fields)


def simulated(seconds):
    times_s = np.arange(250 * seconds) / 250
    ecg = Channel("II", SUBJECT.ecg_mv(times_s), 250, signal="ecg")
    ppg = Channel("IR", SUBJECT.reflectance(times_s)[0], 250, signal="ppg", pulse_down=True)
    return Recording("subject", (ecg, ppg))


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_either_signal_gives_the_subjects_true_hrv_and_their_agreement(signal):
    found = analyze(simulated(120), Options(signal=signal))
    true_beats_s = SUBJECT.r_peaks_s if signal == "ecg" else SUBJECT.pulse_peaks_s
    truth = measure_hrv(np.diff(true_beats_s(0, 120)))
    assert found.channel.signal == signal
    assert found.hrv.mean_hr_bpm == pytest.approx(truth.mean_hr_bpm, abs=0.2)
    assert found.hrv.rmssd_ms == pytest.approx(truth.rmssd_ms, abs=4)
    assert found.cleaned.coverage_percent > 95
    assert found.agreement.pairs > 135
    assert abs(found.agreement.bias_ms) < 1
    assert found.agreement.sd_ms < 10


def test_a_gap_in_the_signal_is_reported_and_leaves_no_long_interval():
    recording = simulated(120)
    recording.channels[0].samples[10_000:17_500] = np.nan
    found = analyze(recording, Options(clean="none"))
    assert found.cleaned.rejected == {"gap": 1}
    assert 70 < found.cleaned.coverage_percent < 75
    assert found.hrv.sdnn_ms < 60
    assert any("cover only" in note for note in found.notes)


def test_a_flat_second_channel_costs_only_the_agreement():
    recording = simulated(40)
    recording.channels[1].samples[:] = 7
    found = analyze(recording)
    assert found.stress is not None
    assert found.reasons["agreement"].startswith("IR: ")


@pytest.mark.parametrize(
    "recording",
    [
        Recording("flat", (Channel("II", np.zeros(9000), 250, signal="ecg"),)),
        listed([]),
        listed([9]),
    ],
    ids=["flat", "empty", "implausible"],
)
def test_no_usable_beats_is_an_ordinary_result(recording):
    found = analyze(recording)
    form = json.loads(json.dumps(as_json(found), allow_nan=False))
    for part in ("hrv", "stress", "natural_time", "agreement"):
        assert form[part] is None
        assert form["reasons"][part]
    assert list(as_row(found)) == list(as_row(analyze(listed(resting(120)))))


@pytest.mark.parametrize("clean", ["default", "none", "gate", "five-beat"])
def test_natural_time_keeps_its_own_rule_whatever_the_cleaning(clean):
    intervals = resting(300)
    intervals[[50, 51, 200]] = 0.5, 1.1, 2.4
    found = analyze(listed(intervals), Options(clean=clean)).natural_time
    assert found == measure_natural_time(intervals)
    assert found.outliers == 1


def test_beats_that_the_file_calls_ectopic_are_rejected():
    intervals = resting(60)
    symbols = np.array(["N"] * 10 + ["V"] + ["N"] * (len(intervals) - 10))
    found = analyze(listed(intervals, rr_symbols=symbols))
    assert np.flatnonzero(~found.cleaned.kept).tolist() == [9, 10]


def test_windows_follow_a_change_of_rate():
    recording = listed([1.0] * 120 + [0.75] * 170)
    windows = analyze(recording, Options(window_s=60, clean="none")).windows
    assert [each.hrv.mean_hr_bpm for each in windows] == [60, 60, 80, 80]
    assert len(analyze(recording, Options(window_s=60, step_s=30, start_s=30)).windows) == 6


def test_a_protocol_takes_only_its_own_seconds():
    found = analyze(
        listed([0.5] * 40 + [1.0] * 60 + [0.5] * 99), Options(protocol_s=60, start_s=20)
    )
    assert found.hrv.mean_hr_bpm == 60
    assert (found.stress.percent, found.hrv.triangular_index) == (100, None)
    assert analyze(listed(resting(200)), Options(protocol_s=120)).hrv.triangular_index > 1


def test_a_failed_protocol_gives_advice_and_no_score():
    assert "longer" in analyze(listed(resting(50)), Options(protocol_s=60)).reasons["stress"]
    recording = simulated(60)
    recording.channels[0].samples[5000:10_000] = np.nan
    assert "hold still" in analyze(recording, Options(protocol_s=60)).reasons["stress"]


def test_labels_wait_for_ten_minutes():
    assert "10 min" in analyze(listed(resting(500))).reasons["natural_time_labels"]
    assert analyze(listed(resting(700)), Options(signal="ppg")).natural_time_labels.signal == "ppg"


def test_too_many_windows_are_refused_before_the_work():
    with pytest.raises(InputError, match="longer --step"):
        analyze(listed(np.ones(20_000)), Options(window_s=60, step_s=1))
