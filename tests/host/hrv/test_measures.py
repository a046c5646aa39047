import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.hrv import SpectrumSettings, measure_hrv, power_spectrum, variability
from dicrotic.hrv.measures import MEASURES
from support.rhythms import resting, sinusoids

NEUROKIT_NAMES = {
    "mean_nn_ms": "MeanNN",
    "sdnn_ms": "SDNN",
    "rmssd_ms": "RMSSD",
    "pnn50_percent": "pNN50",
    "triangular_index": "HTI",
    "sdann_ms": "SDANN5",
    "sdnn_index_ms": "SDNNI5",
}


def test_a_series_worked_by_hand():
    found = measure_hrv([0.8, 0.85, 0.79, 0.8] * 10 + [0.8])
    assert found.mean_hr_bpm == pytest.approx(60 * 41 / 33.2)
    assert found.rmssd_ms == pytest.approx(np.sqrt((50**2 + 60**2 + 10**2) / 4))
    assert found.pnn50_percent == 25
    assert found.medsd_ms == pytest.approx(30)
    assert found.amo_percent == pytest.approx(100 * 21 / 41)


def test_measures_match_neurokit():
    import neurokit2
    from neurokit2.hrv.hrv_nonlinear import _hrv_nonlinear_poincare

    intervals_ms = (1000 * resting(1400)).round()
    series = {"RRI": intervals_ms, "RRI_Time": np.cumsum(intervals_ms) / 1000}
    ours = measure_hrv(intervals_ms / 1000, convention="neurokit2")
    theirs = neurokit2.hrv_time(series).iloc[0]
    for name, their_name in NEUROKIT_NAMES.items():
        assert getattr(ours, name) == pytest.approx(theirs[f"HRV_{their_name}"], rel=1e-9), name
    poincare = _hrv_nonlinear_poincare(intervals_ms, out={})
    assert (ours.sd1_ms, ours.sd2_ms) == pytest.approx((poincare["SD1"], poincare["SD2"]))
    resampled = neurokit2.intervals_process(intervals_ms, interpolate=True, interpolation_rate=4)[0]
    bands = neurokit2.signal_power(
        resampled, [(0.04, 0.15), (0.15, 0.4)], sampling_rate=4, normalize=False, window=256
    )
    assert (ours.lf_ms2, ours.hf_ms2) == pytest.approx(tuple(bands.iloc[0]), rel=0.02)


@pytest.mark.parametrize("seconds", [300, 1500])
def test_sinusoids_give_half_their_squared_amplitude(seconds):
    found = measure_hrv(sinusoids(seconds, (0.02, 0.02), (0.1, 0.04), (0.25, 0.03)))
    assert (found.vlf_ms2, found.lf_ms2, found.hf_ms2) == pytest.approx((200, 800, 450), rel=0.02)


def test_the_end_of_a_series_counts_towards_its_spectrum():
    intervals = np.concatenate([np.full(330, 0.8), sinusoids(100, (0.1, 0.04))])
    assert measure_hrv(intervals).lf_ms2 > 50


def test_no_difference_is_taken_across_a_gap():
    found = measure_hrv([0.6] * 40 + [np.nan] + [1.0] * 40)
    assert (found.rmssd_ms, found.pnn50_percent, found.sd1_ms, found.medsd_ms) == (0, 0, 0, 0)
    assert found.sdnn_ms > 200


def test_a_long_gap_splits_the_spectrum_and_adds_no_power():
    intervals = sinusoids(500, (0.1, 0.04))
    times_s = np.cumsum(intervals)
    intervals[(times_s > 200) & (times_s < 300)] = np.nan
    found = measure_hrv(intervals, times_s)
    assert found.lf_ms2 == pytest.approx(800, rel=0.02)
    assert found.vlf_ms2 is None
    assert "long break" in found.reasons["vlf_ms2"]


@pytest.mark.parametrize(
    ("seconds", "given"), [(0, 0), (10, 2), (40, 12), (60, 14), (120, 20), (300, 24), (900, 26)]
)
def test_each_measure_is_a_number_or_has_a_reason(seconds, given):
    found = measure_hrv(resting(seconds))
    missing = {name for name in MEASURES if getattr(found, name) is None}
    assert missing == set(found.reasons)
    assert len(MEASURES) - len(missing) == given


def test_a_paced_rhythm_has_no_band_ratio():
    assert measure_hrv(np.full(400, 0.8)).lf_hf_ratio is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([[800, 810]], "milliseconds"),
        ([[0.8, -0.8]], "zero or less"),
        ([[0.8, np.inf]], "finite"),
        ([[[0.8], [0.8]]], "one row"),
        ([["a"]], "numbers"),
        ([[0.8, 0.8], [1]], "one for each"),
        ([[0.8, 0.8], [2, 1]], "backwards"),
    ],
)
def test_bad_arrays_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        measure_hrv(*arguments)


def test_any_beat_series_is_measured_in_its_own_unit():
    times_s = np.cumsum(resting(400))
    found = variability(times_s, -120 + 4 * np.sin(2 * np.pi * 0.1 * times_s))
    assert (found.mean, found.sdnn, found.lf) == pytest.approx((-120, 8**0.5, 8), rel=0.02)
    assert set(variability([1.0], [5.0]).reasons) == {"sdnn", "rmssd", "lf", "hf"}


def test_the_bands_can_be_moved():
    times_s = np.arange(0, 300, 0.4)
    settings = SpectrumSettings(hf_hz=(0.24, 1.04), segment_s=64)
    found = power_spectrum(times_s, 2 * np.sin(2 * np.pi * 0.5 * times_s), settings)
    assert found.hf == pytest.approx(2, rel=0.02)
    with pytest.raises(InputError, match="half of resample_hz"):
        SpectrumSettings(hf_hz=(0.15, 3))
