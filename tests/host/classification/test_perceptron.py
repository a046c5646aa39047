import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.classification import classify, load_model, load_perceptron
from dicrotic.classification.perceptron import duration_features, error_and_gradients, fit_rprop
from dicrotic.classification.records import DS1
from dicrotic.delineation import delineate
from support.ectopy import ectopic_ecg


def quadrants(seed):
    """Four classes that no straight line parts, in the first two of five durations."""
    features = np.random.default_rng(seed).uniform(50, 150, (400, 5))
    inner = np.abs(features[:, :2] - 100) < 25
    return features, np.array([*"NLRV"])[2 * inner[:, 0] + inner[:, 1]]


def test_rprop_learns_with_104_parameters():
    network = fit_rprop(*quadrants(0))
    features, truth = quadrants(1)
    assert network.hidden.size + network.output.size == 104
    assert np.mean(network.predict(features) == truth) > 0.85


def test_the_gradient_is_that_of_the_error():
    features, truth = quadrants(0)
    network = fit_rprop(features[:4], truth[:4])
    targets = np.eye(4)[np.arange(400) % 4]
    before, gradients = error_and_gradients(network, features, targets)
    for matrix, gradient in zip((network.hidden, network.output), gradients, strict=True):
        matrix[1, 2] += 1e-7
        after, _ = error_and_gradients(network, features, targets)
        matrix[1, 2] -= 1e-7
        assert (after - before) / 1e-7 == pytest.approx(gradient[1, 2], rel=1e-2)


def test_an_absent_p_is_zero():
    samples, times_s, truth = ectopic_ecg()
    waves = delineate(samples, 250, times_s)
    assert not duration_features(waves)[truth == "V"][:, [1, 3]].any()


def test_the_shipped_weights_are_from_ds1_and_tell_v_from_n():
    samples, _, truth = ectopic_ecg()
    result = classify(samples, 250, model=load_perceptron())
    assert load_perceptron().records == DS1 and list(result.counts) == [*"NLRVQ"]
    assert np.mean(result.labels[truth == "N"] == "N") > 0.9
    assert "N" not in result.labels[truth == "V"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"centre":[', '"centre":[1,', "centre is not 5 numbers"),
        ('"output":[[', '"output":[[NaN,0,0,0],[', "output is not 11 by 4"),
        ('"half_range":[', '"half_range":[-', "not positive"),
        ('"hidden"', '"secret"', "no 'hidden'"),
        ('"version":1', '"version":2', "upgrade"),
        ("5-10-4 beat", "beat", "default network"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    path = tmp_path / "model.json"
    load_perceptron().save(path)
    assert load_perceptron(path).weights == load_perceptron().weights
    with pytest.raises(InputError, match="only classify and score"):
        load_model(path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_perceptron(path)
