import numpy as np
import pytest
import scipy

from dicrotic.hrv import SpectrumSettings
from dicrotic.hrv.artefacts import _running
from dicrotic.hrv.spectrum import _welch
from dicrotic.hrv.spline import cubic_spline


def test_the_periodogram_equals_scipys():
    run = np.random.default_rng(0).normal(size=2048).cumsum()
    expected = scipy.signal.welch(run, 4, "hann", 1024, 512, 2048, "linear")[1]
    np.testing.assert_allclose(_welch(run, SpectrumSettings()), expected, rtol=1e-7)


@pytest.mark.parametrize("count", [4, 5, 500])
def test_the_spline_equals_scipys(count):
    generator = np.random.default_rng(0)
    knots, values = generator.uniform(0.05, 8, count).cumsum(), generator.normal(size=count)
    points = np.linspace(knots[0], knots[-1], 2000)
    expected = scipy.interpolate.CubicSpline(knots, values)(points)
    np.testing.assert_allclose(cubic_spline(knots, values, points), expected, atol=1e-9)


@pytest.mark.parametrize(("count", "width"), [(1, 1), (4, 3), (30, 29), (900, 91)])
@pytest.mark.parametrize("percentile", [50, 80])
def test_the_running_percentile_equals_scipys(count, width, percentile):
    values = np.random.default_rng(0).normal(size=count).round(1)
    expected = scipy.ndimage.percentile_filter(values, percentile, width, mode="mirror")
    np.testing.assert_array_equal(_running(values, 91, percentile), expected)
