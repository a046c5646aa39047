import numpy as np
import pytest

from dicrotic.hrv import assess_rhythm, clean_intervals
from dicrotic.hrv.stress import why_no_band
from dicrotic.scoring import read_labels
from support.data import DATA, needs_data
from support.rhythms import fibrillating, resting, sinusoids

BIGEMINY = np.tile([0.5, 1.1], 75)


@pytest.mark.parametrize("seconds", [30, 300])
@pytest.mark.parametrize(("hz", "size_s"), [(0.1, 0.2), (0.2, 0.15), (0.3, 0.1)])
def test_deep_breathing_is_not_irregular(seconds, hz, size_s):
    found = assess_rhythm(sinusoids(seconds, (hz, size_s), mean_s=1.0, noise_s=0.02))
    assert (found.irregular, found.irregular_percent) == (False, 0)


def test_scattered_premature_beats_are_not_irregular():
    intervals_s = resting(300)
    intervals_s[10::15] -= 0.3
    intervals_s[11::15] += 0.3
    assert not assess_rhythm(intervals_s).irregular


@pytest.mark.parametrize("intervals_s", [fibrillating(30), fibrillating(300, 0.45), BIGEMINY])
def test_fibrillation_and_bigeminy_are_irregular(intervals_s):
    assert assess_rhythm(intervals_s).irregular_percent > 90


def test_an_episode_gets_its_share_and_its_span():
    found = assess_rhythm(np.concatenate((resting(600), fibrillating(300), resting(300))))
    assert found.irregular_percent == pytest.approx(25, abs=3)
    np.testing.assert_allclose(found.spans_s, [[600, 905]], atol=25)


def test_islands_of_beats_at_different_rates_are_not_irregular():
    islands_s = np.repeat(fibrillating(60), 3)
    islands_s[1::3] *= np.random.default_rng(0).normal(1, 0.1, len(islands_s) // 3)
    islands_s[2::3] = np.nan
    assert not assess_rhythm(np.append(islands_s, resting(60))).irregular


def test_too_few_intervals_get_no_verdict():
    assert assess_rhythm(fibrillating(10)) is None


@needs_data
@pytest.mark.parametrize(("record", "irregular"), [(201, True), (203, True), (115, False)])
def test_labelled_records(record, irregular):
    times_s = read_labels(DATA / "mitdb" / f"{record}.hea").times_s
    assert assess_rhythm(np.diff(times_s)).irregular == irregular


@pytest.mark.parametrize(
    ("intervals_s", "word"),
    [
        (resting(40), "minute"),
        (resting(900), "longer"),
        (fibrillating(120), "irregular"),
        (resting(200) * 0.6, "bpm"),
        (resting(120) * np.linspace(1.15, 0.85, len(resting(120))), "drifts"),
        (np.tile([0.8] * 5 + [0.5, 1.1], 20), "Premature"),
    ],
)
def test_a_stress_band_is_refused_with_the_reason(intervals_s, word):
    assert word in why_no_band(clean_intervals(intervals_s))


@pytest.mark.parametrize("seconds", [60, 120, 300])
def test_a_few_steady_minutes_get_a_stress_band(seconds):
    assert why_no_band(clean_intervals(resting(seconds))) is None
