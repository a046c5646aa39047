import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PyEMD import EEMD, EMD

from dicrotic import InputError
from dicrotic.emd import EnsembleSettings, eemd, emd

TIMES_S = np.arange(2500) / 250
SLOW, FAST = np.sin(2 * np.pi * TIMES_S), 0.5 * np.sin(2 * np.pi * 5 * TIMES_S)
FEW = EnsembleSettings(trials=12)


@pytest.mark.parametrize("length", [7, 12, 23, 40, 77, 150, 3000])
def test_the_modes_are_those_of_pyemd_ends_and_all(length):
    signal = np.random.default_rng(length).standard_normal(length)
    peer = EMD(FIXE=10, range_thr=0, total_power_thr=0)
    peer.emd(signal, max_imf=10)
    np.testing.assert_allclose(emd(signal).modes, peer.imfs, atol=1e-9)


def test_the_ensemble_finds_the_tones_that_pyemds_does():
    signal = SLOW + FAST
    width = 0.2 * signal.std() / np.ptp(signal)
    peer = EEMD(12, width, ext_EMD=EMD(FIXE=10), parallel=False)
    peer.noise_seed(0)
    theirs, ours = peer.eemd(signal, max_imf=6), eemd(signal, FEW).modes
    for tone in (SLOW, FAST):
        row = int(np.argmax(ours @ tone))
        assert np.corrcoef(ours[row], tone)[0, 1] > 0.95
        assert np.corrcoef(ours[row], theirs[row])[0, 1] > 0.97


def test_the_result_follows_the_seed_and_not_the_number_of_cores():
    one, *others = (eemd(SLOW + FAST, FEW, workers=workers).modes for workers in (1, 2, 5))
    assert all(np.array_equal(one, other) for other in others)
    assert not np.array_equal(one, eemd(SLOW + FAST, EnsembleSettings(trials=12, seed=1)).modes)


def test_complementary_noise_cancels():
    residual = eemd(SLOW + FAST, EnsembleSettings(trials=2, modes=14)).residual
    assert np.abs(np.diff(residual, 2)).max() < 1e-4


def test_progress_ends_at_the_last_trial():
    told = []
    eemd(SLOW, FEW, workers=2, progress=lambda *step: told.append(step))
    assert told == [(8, 12), (12, 12)]


def test_a_plateau_turns_once_and_a_stair_not_at_all():
    assert not len(emd(np.repeat(np.arange(30), 4)).modes)
    rounded = np.round(8 * SLOW)
    assert np.abs(emd(rounded).modes[0] - rounded).max() < 1e-9


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=200))
def test_any_signal_is_the_sum_of_its_parts(samples):
    parts = emd(samples)
    np.testing.assert_allclose(parts.modes.sum(axis=0) + parts.residual, samples, atol=1e-8)


@pytest.mark.parametrize(
    "call",
    [
        lambda: emd([1.0, np.nan, 2.0]),
        lambda: emd([]),
        lambda: emd(np.zeros(4_000_001)),
        lambda: emd(SLOW, modes=0),
        lambda: eemd(SLOW, workers=0),
        lambda: EnsembleSettings(trials=3),
        lambda: EnsembleSettings(noise_ratio=-1),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
