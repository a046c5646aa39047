import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.arrival import instantaneous_frequencies
from dicrotic.arrival.frequency import select_modes
from dicrotic.arrival.phase import quadrature_frequency_hz, unit_amplitude
from dicrotic.emd import EnsembleSettings

FEW = EnsembleSettings(trials=10)
TIMES_S = np.arange(6000) / 100


def rate_hz(times_s):
    return 0.8 + 0.05 * np.sin(2 * np.pi * 0.1 * times_s)


# Each harmonic lies well inside the band of one mode, so that neither is split.
TURNS = np.cumsum(rate_hz(TIMES_S)) / 100
PPG = np.cos(2 * np.pi * TURNS) + 0.5 * np.cos(6 * np.pi * TURNS)
R_PEAKS_S = np.interp(np.arange(1, 48), TURNS, TIMES_S)


def measure(pulse=PPG, r_peaks_s=None, **options):
    options = {"pulse_down": False, "settings": FEW, **options}
    return instantaneous_frequencies(pulse, 100, r_peaks_s, **options)


def test_quadrature_reads_the_frequency_whatever_the_amplitude():
    unit = unit_amplitude((2 + np.sin(TIMES_S / 2)) * np.cos(2 * np.pi * TURNS))
    assert 0.999 < np.abs(unit).max() <= 1
    errors_hz = (quadrature_frequency_hz(unit, 100) - rate_hz(TIMES_S))[200:-200]
    assert np.nanmedian(np.abs(errors_hz)) < 0.005
    assert 0.05 < np.isnan(errors_hz).mean() < 0.15


def test_the_slower_of_the_two_best_modes_comes_first():
    modes = np.array([np.sin(20 * TIMES_S), 2 * np.sin(9 * TIMES_S), np.sin(TIMES_S), 0 * TIMES_S])
    assert select_modes(modes[1] + modes[2] + 0.1 * modes[0], modes) == (2, 1)


@pytest.mark.parametrize("r_peaks_s", [R_PEAKS_S, None])
def test_both_frequencies_follow_a_modulated_pulse(r_peaks_s):
    found = measure(r_peaks_s=r_peaks_s)
    truth_hz = rate_hz(found.if1.times_s + 0.62)[3:-3]
    assert len(truth_hz) > 38
    assert np.abs(found.if1.values[3:-3] - truth_hz).mean() < 0.02
    assert np.abs(found.if2.values[3:-3] - 3 * truth_hz).mean() < 0.1


def test_it_is_repeatable_and_reports_progress_across_breaks_and_gaps():
    pulse, told = np.where(np.abs(TIMES_S - 45) < 1, np.nan, PPG), []
    first = measure(pulse, R_PEAKS_S, breaks_s=[20], progress=lambda *step: told.append(step))
    again = measure(pulse, R_PEAKS_S, breaks_s=[20], workers=3)
    np.testing.assert_array_equal(first.if2.values, again.if2.values)
    assert len(first.modes) == 3
    assert np.isnan(first.if1.values[np.searchsorted(first.if1.times_s, 44) - 1])
    assert told == sorted(told)
    assert told[-1][0] == told[-1][1]


@pytest.mark.parametrize(
    ("pulse", "r_peaks_s", "message"),
    [(0 * PPG, None, "flat"), (PPG[:200], None, "needs 3"), (PPG, R_PEAKS_S + 99, "overlaps")],
)
def test_bad_input_gets_its_message(pulse, r_peaks_s, message):
    with pytest.raises(InputError, match=message):
        measure(pulse, r_peaks_s)
