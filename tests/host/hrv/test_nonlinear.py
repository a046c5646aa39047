import numpy as np
import pytest

from dicrotic.hrv import measure_hrv
from support.rhythms import resting, sinusoids


@pytest.mark.parametrize(("seconds", "convention"), [(300, "thesis"), (900, "neurokit2")])
def test_dfa_and_sample_entropy_equal_neurokit2s(seconds, convention):
    import neurokit2

    intervals_ms = 1000 * resting(seconds)
    found = measure_hrv(intervals_ms / 1000, convention=convention)
    # The settings of its hrv_nonlinear, which also works out dozens of slow measures.
    tenth = (len(intervals_ms) + 1) // 10
    alphas = [
        neurokit2.fractal_dfa(intervals_ms, scale=np.arange(low, high + 1))[0]
        for low, high in ((4, 11), (12, tenth))
    ]
    tolerance = 0.2 * intervals_ms.std(ddof=1)
    entropy, _ = neurokit2.entropy_sample(intervals_ms, dimension=2, tolerance=tolerance)
    assert [found.dfa_alpha1, found.dfa_alpha2] == pytest.approx(alphas, rel=1e-6)
    assert found.sample_entropy == pytest.approx(entropy, rel=1e-6)


def test_white_noise_has_its_known_values():
    found = measure_hrv(np.random.default_rng(0).normal(0.8, 0.03, 20_000))
    assert found.dfa_alpha2 == pytest.approx(0.5, abs=0.04)
    assert found.sample_entropy == pytest.approx(2.185, abs=0.02)


def test_no_box_spans_a_long_hole():
    slow, fast = resting(300) + 0.3, resting(300, seed=1) - 0.2
    times_s = np.concatenate((np.cumsum(slow), [900], 900 + np.cumsum(fast)))
    found = measure_hrv(np.concatenate((slow, [np.nan], fast)), times_s)
    assert found.dfa_alpha2 == pytest.approx(measure_hrv(np.tile(slow, 2)).dfa_alpha2, abs=0.1)


def test_the_powers_and_peaks_of_known_waves():
    found = measure_hrv(sinusoids(600, (0.02, 0.02), (0.1, 0.04), (0.25, 0.02)))
    assert found.total_power_ms2 == pytest.approx(200 + 800 + 200, rel=0.02)
    assert [found.lf_nu, found.hf_nu] == pytest.approx([80, 20], abs=0.5)
    peaks_hz = [found.vlf_peak_hz, found.lf_peak_hz, found.hf_peak_hz]
    assert peaks_hz == pytest.approx([0.02, 0.1, 0.25], abs=0.002)


def test_the_histogram_and_baevskys_index_worked_by_hand():
    found = measure_hrv(np.tile([0.76, 0.8, 0.81, 0.84, 0.91], 10))
    assert (found.histogram.start_ms, found.histogram.counts) == (750, (10, 30, 0, 10))
    assert found.baevsky_index == pytest.approx(60 / (2 * 0.825 * 0.15))


def test_a_constant_series_has_reasons_in_place_of_numbers():
    found = measure_hrv(np.full(400, 0.8))
    undefined = {"dfa_alpha1", "dfa_alpha2", "sample_entropy", "baevsky_index", "hf_peak_hz"}
    assert undefined <= set(found.reasons)


def test_total_power_normalised_power_and_peaks_match_neurokit2s_spectrum():
    import neurokit2

    intervals_s = sinusoids(1400, (0.02, 0.02), (0.09, 0.04), (0.22, 0.02), noise_s=0.005)
    found = measure_hrv(intervals_s)
    even_ms = neurokit2.intervals_process(
        1000 * intervals_s, interpolate=True, interpolation_rate=4
    )
    settings = {"sampling_rate": 4, "normalize": False, "window": 256}
    bands_hz = list(found.spectrum.settings.bands_hz.values())
    vlf, lf, hf = neurokit2.signal_power(even_ms[0], bands_hz, **settings).iloc[0]
    assert found.total_power_ms2 == pytest.approx(vlf + lf + hf, rel=0.02)
    assert found.lf_nu == pytest.approx(100 * lf / (lf + hf), abs=0.5)
    density = neurokit2.signal_psd(even_ms[0], **settings).set_index("Frequency")["Power"]
    peaks_hz = [density.loc[low:high].idxmax() for low, high in bands_hz]
    ours_hz = [found.vlf_peak_hz, found.lf_peak_hz, found.hf_peak_hz]
    assert ours_hz == pytest.approx(peaks_hz, abs=0.002)
