import numpy as np
import pytest

from dicrotic.errors import InputError
from dicrotic.oximetry import (
    CAUTION,
    OximetryStream,
    fit_calibration,
    light_channels,
    measure_oximetry,
)
from dicrotic.recording import Channel, Recording
from support.data import DATA, needs_data
from support.pulses import pulse_wave, rhythm


def finger(ratio=0.6, perfusion_percent=2.0, fs_hz=100, seconds=60, noise=12):
    """Red and IR counts at a real MAX30102's levels, with drift and noise."""
    wave = pulse_wave(rhythm(72, seconds), fs_hz, seconds)[0] * perfusion_percent / 100
    drift = 1 + 0.002 * np.sin(0.3 * np.arange(len(wave)) / fs_hz)
    light = np.array([118_000 * (1 - ratio * wave), 140_000 * (1 - wave)]) * drift
    return np.rint(light + np.random.default_rng(0).normal(0, noise, light.shape))


@pytest.mark.parametrize("perfusion_percent", [2, 0.5, 0.2, 0.1])
@pytest.mark.parametrize("ratio", [0.5, 1.0])
def test_a_weak_pulse_reads_within_two_points(perfusion_percent, ratio):
    trend = measure_oximetry(*finger(ratio, perfusion_percent), 100)
    assert trend.spo2_percent == pytest.approx(110 - 25 * ratio, abs=2)
    assert trend.perfusion_percent == pytest.approx(perfusion_percent, rel=0.15)
    assert 50 < trend.coverage_percent <= 100
    assert (trend.caution, trend.calibrated, trend.reason) == (CAUTION, False, None)


@pytest.mark.parametrize("scale", [1 / 4, 64, 3.3 / 2**18])
def test_the_unit_does_not_matter(scale):
    assert measure_oximetry(*finger() * scale, 100).ratio == pytest.approx(0.6, abs=0.015)


@pytest.mark.parametrize("fs_hz", [12.5, 24.6, 3200])
def test_rates_beyond_the_kernels_are_resampled(fs_hz):
    trend = measure_oximetry(*finger(fs_hz=fs_hz, seconds=30), fs_hz)
    assert trend.ratio == pytest.approx(0.6, abs=0.02)
    assert 25 < trend.times_s[-1] < 30


def test_a_level_just_under_a_power_of_two_is_not_clipping():
    red, ir = finger(perfusion_percent=0.1, noise=2)
    assert measure_oximetry(red, ir * 131_040 / np.percentile(ir, 99), 100).coverage_percent > 80


def test_gaps_garbled_values_and_a_lifted_finger_cost_only_their_own_time():
    red, ir = finger(seconds=90)
    red[2000:3000], ir[1000], ir[5000:7000] = np.nan, 1e9, 900
    trend = measure_oximetry(red, ir, 100)
    assert trend.ratio_trend == pytest.approx(0.6, abs=0.03)
    assert 40 < trend.coverage_percent < 67
    for start_s, end_s in ((20, 30), (50.5, 70)):
        assert not np.any((trend.times_s > start_s) & (trend.starts_s < end_s))


def test_a_stretch_keeps_the_recordings_clock():
    ratio = np.repeat([0.5, 1.0], 3000)
    trend = measure_oximetry(*finger(ratio), 100, start_s=30, end_s=50)
    assert trend.ratio == pytest.approx(1, abs=0.02)
    assert trend.starts_s[0] >= 30 and trend.times_s[-1] <= 50


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda red, ir: (red - red.mean(), ir - ir.mean()), "filtered"),
        (lambda red, ir: (ir, ir), "same signal"),
        (lambda red, ir: (0 * red, ir), "red light is too dim"),
        (lambda red, ir: (red, np.full_like(ir, 2**18 - 1)), "IR light is clipped"),
        (lambda red, ir: (red[:200], ir[:200]), "at least 5 s"),
        (lambda red, ir: (red * np.nan, ir), "no samples"),
        (lambda red, ir: ([], []), "no samples"),
        (lambda red, ir: finger(perfusion_percent=0), "No pulse"),
        (lambda red, ir: finger(ratio=0), "both colours"),
    ],
)
def test_light_that_cannot_give_a_reading_says_why(change, words):
    trend = measure_oximetry(*change(*finger()), 100)
    assert (trend.spo2_percent, trend.coverage_percent) == (None, 0)
    assert words in trend.reason


def test_swapped_colours_are_suggested():
    assert "swapped" in measure_oximetry(*finger(0.5)[::-1], 100).caution


def test_chunks_do_not_change_the_readings():
    red, ir = finger()
    ir[3000:3003] = np.nan
    stream = OximetryStream(100)
    chunks = zip(np.array_split(red, 857), np.array_split(ir, 857), strict=True)
    readings = [reading for chunk in chunks for reading in stream.push(*chunk)]
    assert len(readings) > 12 and readings == OximetryStream(100).push(red, ir)


@pytest.mark.parametrize("calibration", [(100, -20), "100, -20, 0", np.array([100, -20, 0])])
def test_a_calibration_is_applied(calibration):
    trend = measure_oximetry(*finger(1.0), 100, calibration=calibration)
    assert trend.spo2_percent == pytest.approx(80, abs=0.3)
    assert trend.calibrated and "uncalibrated" not in trend.caution


@pytest.mark.parametrize("calibration", ["high", (1,), (1, 2, 3, 4), (400, 0), (np.nan, 0), 5])
def test_a_calibration_that_is_no_curve_is_refused(calibration):
    with pytest.raises(InputError, match="110,-25,0"):
        measure_oximetry([], [], 100, calibration=calibration)


@pytest.mark.parametrize(("top", "shape"), [(0.5, "offset"), (0.8, "line"), (1.1, "parabola")])
@pytest.mark.parametrize("every", [1, 1000])
def test_a_fit_recovers_the_references_curve(top, shape, every):
    ratio = np.linspace(0.45, top, 18_000)
    spo2 = 102 - 2 * ratio - 25 * ratio**2
    reference = np.zeros_like(spo2)
    reference[::every] = np.rint(spo2[::every])
    light = finger(ratio, seconds=180)
    fit = fit_calibration(measure_oximetry(*light, 100), reference, 100)
    trend = measure_oximetry(*light, 100, calibration=fit)
    assert fit.shape == shape and fit.rms_error_percent < 1
    truth = spo2[np.rint(50 * (trend.starts_s + trend.times_s)).astype(int)]
    assert trend.spo2_trend_percent == pytest.approx(truth, abs=1.2)


def test_a_reference_that_cannot_calibrate_is_refused():
    trend = measure_oximetry(*finger(np.linspace(0.5, 1, 6000)), 100)
    with pytest.raises(InputError, match="Only 0 readings"):
        fit_calibration(trend, np.full(60, -999), 1)
    with pytest.raises(InputError, match="swapped"):
        fit_calibration(trend, np.linspace(85, 99, 60), 1)


@pytest.mark.parametrize(
    "names",
    [
        ("red", "ir"),
        ("Red Count", "IR Count"),
        ("redValue", "irValue"),
        ("RedValue", "IRValue"),
        ("R", "IR"),
        ("PPG_RED", "infra-red"),
    ],
)
def test_the_colours_are_found_by_name(names):
    others = ("IR filtered", "Filtered ECG", "red_ac")
    channels = [Channel(name, np.zeros(1), 100) for name in (*others, *names[::-1])]
    assert tuple(each.name for each in light_channels(Recording("", tuple(channels)))) == names
    assert light_channels(Recording("", tuple(channels[:-1]))) is None


@needs_data
def test_a_real_maxim_part_reads_a_healthy_saturation():
    paths = sorted((DATA / "max86150").glob("*.csv.gz"))
    assert len(paths) == 9
    for path in paths:
        ir, red = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(2, 3), encoding="utf-8").T
        trend = measure_oximetry(red, ir, 200)
        assert 95 < trend.spo2_percent < 100 and trend.coverage_percent > 40, path.name
