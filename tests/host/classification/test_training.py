import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.classification import training
from dicrotic.classification.aami import F, N, S, V, classes_of
from dicrotic.classification.examples import Examples
from dicrotic.classification.splicing import Strip, splice
from dicrotic.reference.beat_network import class_scores
from dicrotic.reference.packets import FEATURES
from support.ecg import make_ecg, rhythm
from support.ectopy import ectopic_ecg


@pytest.mark.parametrize("present", [[N, V], [N, S, V]])
def test_rounding_keeps_the_fit_and_unseen_classes_never_win(present, monkeypatch):
    monkeypatch.setattr(training, "_UPDATES", 200)
    random = np.random.default_rng(0)
    classes = random.choice(present, 1000)
    features = random.normal(40, 15, (1000, FEATURES)) - 90 * np.eye(FEATURES)[classes]
    model = training.rounded(training.fit(Examples(features, classes), seed=0))
    assert np.mean(class_scores(features, model.hidden, model.output).argmax(1) == classes) > 0.97
    wild = random.uniform(-127, 127, (1000, FEATURES))
    assert set(class_scores(wild, model.hidden, model.output).argmax(1)) == set(present)


def test_one_class_or_none_is_refused():
    with pytest.raises(InputError, match="too few"):
        training.fit(Examples(np.zeros((50, FEATURES)), np.zeros(50, dtype=np.intp)), seed=0)
    with pytest.raises(InputError, match="no records"):
        training.train([])


def test_splicing_puts_beats_where_it_says_and_atrial_ones_early():
    samples, times_s, truth = ectopic_ecg(cycles=20)
    strip = Strip(samples, 250, times_s, classes_of(truth))
    new = splice(strip, "atrial ectopy", np.random.default_rng(0))
    assert set(new.classes) == {N, S, V, F}
    assert np.all(new.samples[np.rint(250 * new.times_s).astype(int)] > 0.6)
    intervals_s = np.diff(new.times_s)
    assert (
        intervals_s[new.classes[1:] == S].mean() < 0.85 * intervals_s[new.classes[1:] == N].mean()
    )


def test_a_fast_heart_is_not_spliced():
    samples, times_s = make_ecg(rhythm(120, 300))
    strip = Strip(samples, 250, times_s, np.zeros(300, dtype=np.intp))
    assert splice(strip, "fibrillation", np.random.default_rng(0)) is None
