import subprocess
import sys

import numpy as np
import pytest

import dicrotic
from dicrotic import Beats, Channel, InputError, Recording
from dicrotic.analysis import as_json
from dicrotic.beats import Stretch
from dicrotic.hrv.rhythm import CAUTION
from dicrotic.hw_sim import Subject
from support.rhythms import fibrillating, resting

TIMES_S = np.arange(60 * 250) / 250


def test_a_path_a_recording_a_channel_and_beats_give_one_answer(tmp_path):
    path = tmp_path / "lead.csv"
    np.savetxt(path, Subject().ecg_mv(TIMES_S), "%.4f", header="ecg", comments="")
    recording = dicrotic.read(path, fs_hz=250)
    beats = dicrotic.detect_beats(recording["ECG"].samples, 250, "ecg")
    results = [dicrotic.analyze(each, fs_hz=250) for each in (path, str(path))]
    results += map(dicrotic.analyze, (recording, recording["ecg"], beats))
    assert len({each.hrv.rmssd_ms for each in results}) == 1
    assert results[0].hrv.mean_hr_bpm == pytest.approx(72, abs=2)


@pytest.mark.parametrize("wrong", [np.ones(9), [0.8, 0.8], None, 3])
def test_anything_else_is_told_what_to_pass(wrong):
    with pytest.raises(InputError, match="a path, a Recording, a Channel or Beats"):
        dicrotic.analyze(wrong)


def test_objects_built_by_hand_are_taken_as_meant():
    light = Channel("PPG", Subject().reflectance(TIMES_S)[1].tolist(), 250)
    assert dicrotic.analyze(light).hrv.mean_hr_bpm == pytest.approx(72, abs=2)
    assert dicrotic.analyze(Beats([1, 2, 3], [1, 1, 1])).hrv.mean_hr_bpm == 60


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (Channel("IR", np.ones((9, 2)), 100), "not one row"),
        (Channel("IR", np.ones(9), 0), "rate of 0"),
        (Channel("IR", np.ones(9), 100, signal="light"), "choose ecg"),
        (Beats([1, 2], [True]), "one flag"),
        (Recording("empty"), "holds nothing"),
    ],
)
def test_an_object_built_wrongly_is_told_why(wrong, message):
    with pytest.raises(InputError, match=message):
        dicrotic.analyze(wrong)


def test_a_hole_in_a_list_keeps_its_length():
    half = resting(100)
    times_s = np.concatenate((np.cumsum(half), [300], 300 + np.cumsum(half)))
    holed = Recording("strap", rr_s=np.concatenate((half, [np.nan], half)), rr_times_s=times_s)
    result = dicrotic.analyze(holed, window_s=100)
    assert result.cleaned.end_s == pytest.approx(400, abs=1)
    assert result.cleaned.coverage_percent == pytest.approx(50, abs=1)
    assert [each.hrv is None for each in result.windows][2:] == [True, False]
    assert "usable" in dicrotic.analyze(holed, start_s=50, protocol_s=120).reasons["stress"]


def test_no_interval_is_taken_across_an_unusable_stretch():
    times_s = np.delete(np.arange(0, 100, 0.8), range(50, 57))
    beats = Beats(times_s, times_s >= 0, unusable=(Stretch(39.5, 45.5, "lead-off"),))
    found = as_json(dicrotic.analyze(beats, clean="none"))
    assert found["hrv"]["mean_hr_bpm"] == pytest.approx(75)
    assert found["hrv"]["sdnn_ms"] == pytest.approx(0, abs=1e-6)
    assert found["unusable"] == [{"start_s": 39.5, "end_s": 45.5, "state": "lead-off"}]


@pytest.mark.parametrize("start_s", [0, 5.3, 11.6])
def test_three_seconds_of_light_give_a_rate_with_a_caution(start_s):
    light = Subject().reflectance(start_s + np.arange(300) / 100)[1]
    result = dicrotic.analyze(Channel("IR", light, 100, signal="ppg", pulse_down=True))
    assert result.hrv.mean_hr_bpm == pytest.approx(72, abs=7)
    assert "rough" in result.hrv.caution
    assert result.hrv.caution in result.notes


def test_the_pulse_gives_the_rate_where_the_ecg_has_failed():
    noise = np.random.default_rng(0).normal(size=len(TIMES_S))
    light = Channel("IR", Subject().reflectance(TIMES_S)[1], 250, signal="ppg")
    both = Recording("both", (Channel("II", noise, 250, signal="ecg"), light))
    result = dicrotic.analyze(both)
    assert result.hrv.mean_hr_bpm == pytest.approx(72, abs=2)
    assert any("come from IR" in note for note in result.notes)
    assert dicrotic.analyze(both, signal="ecg").channel.name == "II"


def test_an_irregular_rhythm_cautions_every_part():
    found = as_json(dicrotic.analyze(Recording("strap", rr_s=fibrillating(240)), window_s=120))
    for each in (found, found["windows"][0]):
        assert each["rhythm"]["irregular"]
        assert not each["stress"]["applies"]
        assert all(CAUTION in each[part]["caution"] for part in ("hrv", "stress", "natural_time"))


@pytest.mark.parametrize("rate_bpm", [60, 130])
def test_fibrillation_shows_in_a_pulse_whose_beats_the_detector_doubts(rate_bpm):
    light = Subject(1, rate_bpm, irregular=True).reflectance(TIMES_S)[1]
    result = dicrotic.analyze(Channel("IR", light, 250, signal="ppg"))
    assert result.rhythm.irregular
    assert result.hrv.mean_hr_bpm == pytest.approx(rate_bpm, rel=0.1)
    assert CAUTION in result.hrv.caution


def test_doubtful_pulses_give_a_rough_rate_and_nothing_else():
    times_s = np.cumsum(resting(120))
    result = dicrotic.analyze(Beats(times_s, times_s < 0), signal="ppg")
    assert result.hrv.mean_hr_bpm == pytest.approx(75, abs=1)
    assert (result.hrv.rmssd_ms, result.rhythm, result.stress) == (None, None, None)
    assert "doubtful" in result.hrv.caution


def test_heavy_noise_suggests_the_phase_method():
    subject = Subject()
    light = subject.reflectance(TIMES_S)[1]
    slow_noise = np.convolve(
        np.random.default_rng(0).normal(size=len(light)), np.hanning(25), "same"
    )

    def notes(share):
        noisy = light + share * light.std() * slow_noise / slow_noise.std()
        channels = (
            Channel("II", subject.ecg_mv(TIMES_S), 250, signal="ecg"),
            Channel("IR", noisy, 250, signal="ppg", pulse_down=True),
        )
        result = dicrotic.analyze(Recording("both", channels))
        return " ".join((*result.notes, *result.reasons.values()))

    assert "--pat hilbert" not in notes(0)
    assert "--pat hilbert" in notes(0.7)


def test_a_list_of_intervals_loads_no_heavy_library(tmp_path):
    np.savetxt(tmp_path / "rr.txt", 1000 * resting(240), "%d")
    script = (
        "import sys; from dicrotic.apps.cli.main import main; main(['analyze', 'rr.txt']); "
        "sys.exit(' '.join({'scipy._lib._array_api', 'pandas'} & set(sys.modules)) or 0)"
    )
    process = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert process.returncode == 0, process.stderr.decode()
