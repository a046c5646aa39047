import numpy as np
import pytest

from dicrotic.classification.baseline import duration_features, train_perceptron
from dicrotic.delineation import delineate
from support.ectopy import ectopic_ecg


def quadrants(seed):
    """Four classes that no straight line parts, in the first two of five durations."""
    features = np.random.default_rng(seed).uniform(50, 150, (400, 5))
    inner = np.abs(features[:, :2] - 100) < 25
    return features, np.array([*"NLRV"])[2 * inner[:, 0] + inner[:, 1]]


def test_rprop_learns_with_104_parameters():
    network = train_perceptron(*quadrants(0))
    features, truth = quadrants(1)
    assert network.hidden.size + network.output.size == 104
    assert np.mean(network.predict(features) == truth) > 0.85


def test_the_gradient_is_that_of_the_error():
    features, truth = quadrants(0)
    network = train_perceptron(features[:4], truth[:4])
    targets = np.eye(4)[np.arange(400) % 4]
    before, gradients = network.error_and_gradients(features, targets)
    for matrix, gradient in zip((network.hidden, network.output), gradients, strict=True):
        matrix[1, 2] += 1e-7
        after, _ = network.error_and_gradients(features, targets)
        matrix[1, 2] -= 1e-7
        assert (after - before) / 1e-7 == pytest.approx(gradient[1, 2], rel=1e-2)


def test_an_absent_p_is_zero_and_rhythm_is_an_extension():
    samples, times_s, truth = ectopic_ecg()
    waves = delineate(samples, 250, times_s)
    assert not duration_features(waves)[truth == "V"][:, [1, 3]].any()
    assert np.all(duration_features(waves, with_rhythm=True)[truth == "S", 5] < 0.7)
