import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.pulse_wave import Segmentation, denoise, mean_pulse
from support.arteries import FS_HZ, wrist_record

LENGTHS = [92, 100, 108, 96, 104]


def shape(length):
    turns = 2 * np.pi * np.arange(length) / length
    return 100 - 20 * np.cos(turns) + 8 * np.sin(2 * turns)


def cut(lengths, kept=None):
    onsets = np.cumsum([0, *lengths])
    kept = np.ones(len(lengths), bool) if kept is None else np.array(kept, bool)
    return Segmentation(FS_HZ, onsets / FS_HZ, onsets, np.c_[onsets[:-1], onsets[1:]], kept)


RECORD = np.concatenate([shape(length) for length in LENGTHS])


def test_the_beat_dft_gives_back_a_shape_that_only_stretches():
    np.testing.assert_allclose(mean_pulse(RECORD, cut(LENGTHS)).samples, shape(100))


def test_truncation_keeps_the_shortest_length():
    expected = np.mean([shape(length)[:92] for length in LENGTHS], axis=0)
    np.testing.assert_allclose(mean_pulse(RECORD, cut(LENGTHS), "truncated").samples, expected)


def test_the_record_dft_squeezes_every_beat_into_one_period():
    squeezed = mean_pulse(np.tile(shape(100), 5), cut([100] * 5), "record-dft")
    np.testing.assert_allclose(squeezed.samples, np.tile(shape(20), 5))


def test_rejected_beats_take_no_part():
    spoiled = RECORD + 50 * (np.arange(500) // 92 == 0)
    assert mean_pulse(spoiled, cut(LENGTHS, [0, 1, 1, 1, 1])).samples.mean() == pytest.approx(100)
    with pytest.raises(InputError, match="2 of 5"):
        mean_pulse(spoiled, cut(LENGTHS, [0, 0, 0, 1, 1]))


@pytest.mark.parametrize(("method", "delay"), [("butterworth", 4), ("emd", 0)])
def test_denoising_brings_the_signal_nearer_to_the_clean_one(method, delay):
    clean = wrist_record()
    noisy = clean + np.random.default_rng(0).normal(0, 4, len(clean))
    noisy[600:610] = np.nan
    found = denoise(noisy, FS_HZ, method)
    assert np.nanstd(found.samples - np.roll(clean, delay)) < 3.3
    assert np.array_equal(np.isnan(found.samples), np.isnan(noisy))
    assert found.roughness_ratio < 0.4
    assert 0.7 < found.similarity < 1


def test_the_low_pass_starts_without_a_transient():
    assert denoise(2000 + wrist_record(), FS_HZ).samples.min() > 2070
