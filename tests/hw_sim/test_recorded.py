import numpy as np
import pytest

from dicrotic.hw_sim import Bench, RecordedSubject, Subject

TIMES_S = np.arange(3600) / 360
ECG = Subject().ecg_mv(TIMES_S)
COUNTS = Subject().reflectance(TIMES_S)[1]


def test_an_ecg_comes_back_sample_for_sample_on_a_microsecond_clock():
    subject = RecordedSubject(ECG, 360)
    played = subject.ecg_mv(np.arange(3600) * 1_000_000 // 360 / 1e6)
    centred = ECG - np.median(ECG)
    assert played == pytest.approx(centred * played.max() / centred.max(), abs=1e-12)
    assert subject.duration_s == 10


@pytest.mark.parametrize(("gain", "offset"), [(1e-3, 0), (200, 1024), (1e6, -5e7)])
def test_unit_and_offset_do_not_matter(gain, offset):
    plain = RecordedSubject(ECG, 360, COUNTS, 360)
    scaled = RecordedSubject(ECG * gain + offset, 360, COUNTS * gain + offset, 360)
    assert scaled.ecg_mv(TIMES_S) == pytest.approx(plain.ecg_mv(TIMES_S), abs=1e-6)
    assert scaled.reflectance(TIMES_S)[1] == pytest.approx(plain.reflectance(TIMES_S)[1])


def test_one_wild_sample_clips_instead_of_flattening_the_rest():
    spiked = np.where(np.arange(3600) == 100, 1e6, ECG)
    adc = Bench(RecordedSubject(spiked, 360)).adc
    codes = adc.codes(TIMES_S * 1e6)
    assert codes[100] == 4095
    assert np.ptp(codes[200:]) / adc.codes_per_mv == pytest.approx(1.5, rel=0.15)


def test_the_level_is_held_over_gaps_and_past_the_end():
    played = RecordedSubject([np.nan, 1, 2, np.nan, np.inf, 5], 1).ecg_mv(np.arange(8))
    assert np.array_equal(np.diff(played) != 0, [0, 1, 0, 0, 1, 0, 0])


@pytest.mark.parametrize("pulse_down", [False, True])
def test_reflectance_dips_in_systole(pulse_down):
    ppg = COUNTS if pulse_down else -COUNTS
    subject = RecordedSubject(ppg=ppg, ppg_fs_hz=360, pulse_down=pulse_down)
    assert np.corrcoef(subject.reflectance(TIMES_S)[1], COUNTS)[0, 1] > 0.999
    assert not subject.ecg_mv(TIMES_S).any()


def test_a_flat_recording_plays_flat():
    assert not RecordedSubject(np.full(50, 7), 100).ecg_mv(TIMES_S).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs an ecg"),
        ({"ecg": ECG}, "ecg_fs_hz"),
        ({"ppg": ECG, "ppg_fs_hz": 0}, "ppg_fs_hz"),
        ({"ecg": [], "ecg_fs_hz": 100}, "no finite"),
        ({"ecg": [[1, 2]], "ecg_fs_hz": 100}, "one-dimensional"),
        ({"ecg": ["a"], "ecg_fs_hz": 100}, "numbers"),
    ],
)
def test_bad_recordings_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        RecordedSubject(**arguments)
