"""The contact, LED and oximetry features, in open loop."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware.chains import chain_for
from dicrotic.firmware.chains.stage import Stage
from dicrotic.oximetry import (
    Contact,
    LedRequest,
    Oximetry,
    decode_contact,
    decode_led_request,
    decode_oximetry,
)
from dicrotic.words.beats import beat_positions
from support.mirror import assert_mirrored, block_sizes, signals
from support.pulses import FULL_SCALE, light, mistakes, pulse_wave, rhythm

ALL = ("contact", "led", "oximetry")
SECONDS = 30


def chain(features, fs_hz=100, detector="default", **settings):
    setup = {"signal": "ppg", "fs_hz": fs_hz, "detector": detector, "features": features}
    return chain_for(setup | settings)


def finger(fs_hz=100, ratio=0.5, seconds=SECONDS):
    """Lanes with a perfusion of 2 %, and the peaks."""
    wave, peaks_s = pulse_wave(rhythm(72, seconds), fs_hz, seconds)
    lanes = {"ir": light(wave, 150_000, 3000), "red": light(wave, 100_000, 2000 * ratio)}
    return lanes, peaks_s


def reports(words, decode):
    return {int(index): decode(words[index]) for index in np.flatnonzero(words)}


def beats_s(stages, lanes, fs_hz=100):
    padded = {name: np.pad(lane, (0, fs_hz), "edge") for name, lane in lanes.items()}
    words = run_fixed(stages, padded)["beats"]
    stride = next(stage.decimation for stage in stages if stage.name == "slope")
    return beat_positions(words, stride)[0] / fs_hz


@given(signals(0, FULL_SCALE), signals(0, FULL_SCALE), st.integers(25, 110), block_sizes)
def test_mirrors_agree_on_arbitrary_light(ir, red, fs_hz, sizes):
    lanes = {"ir": ir, "red": np.resize([*red, 0], len(ir))}
    fixed = assert_mirrored(chain(ALL, fs_hz), lanes, sizes)
    twin = run_float(chain(ALL, fs_hz), lanes)
    for name in ("contact", "led"):
        np.testing.assert_array_equal(twin[name], fixed[name])


@given(st.integers(0, 2**32 - 1), st.integers(1, 40), block_sizes)
def test_depth_mirrors_agree_on_falls_near_the_rail(seed, group, sizes):
    ir, red = np.random.default_rng(seed).integers(170_000, FULL_SCALE, (2, 60)).repeat(group, 1)
    stages = [Stage("depths", "pulse_depths", (group, 8192, 255_000), "ir", "red")]
    assert_mirrored(stages, {"ir": ir, "red": red}, sizes)


@given(st.tuples(*[st.sampled_from([-30000, 30000]) | st.integers(-30000, 30000)] * 3), block_sizes)
def test_the_oximeter_overflows_with_no_calibration(curve, sizes):
    depths = np.repeat([2000 << 12 | 2611, 1 << 12 | 1, 300 << 12 | 700], 9)
    stages = [Stage("oximetry", "oximeter", (1, *curve), "depths", "beats")]
    lanes = {"depths": depths, "beats": np.full(len(depths), 1 << 29)}
    readings = reports(assert_mirrored(stages, lanes, sizes)["oximetry"], decode_oximetry).values()
    assert [reading.ratio for reading in readings] == [2.55, 2.55, 0, 0, 0.68, 0.68]
    assert all(0 <= reading.spo2_percent <= 100 for reading in readings)


def test_the_bridge_overflows_on_no_swing():
    swings = np.tile(np.r_[np.geomspace(1, FULL_SCALE - 1, 40), 1, FULL_SCALE - 1, 1], 5).round()
    stages = [Stage("bridged", "light_bridge", (25, 1, FULL_SCALE), "ir", "warnings")]
    lanes = {"ir": swings, "warnings": np.arange(len(swings)) % 50 == 0}
    bridged = assert_mirrored(stages, lanes)["bridged"]
    assert (bridged.min(), bridged.max()) == (0, FULL_SCALE)


@pytest.mark.parametrize("features", [*permutations(ALL, 1), ALL, ALL[::-1]])
@pytest.mark.parametrize("detector", ["default", "recorder"])
def test_features_work_alone_and_in_any_order(features, detector):
    stages, lanes = chain(features, detector=detector), finger(seconds=8)[0]
    fixed, twin = assert_mirrored(stages, lanes), run_float(stages, lanes)
    assert np.count_nonzero(fixed["beats"]) >= 8
    if "bridged" in fixed:
        np.testing.assert_allclose(fixed["bridged"], twin["bridged"], atol=25)
    if "oximetry" in fixed:
        readings = reports(fixed["oximetry"], decode_oximetry)
        assert readings and readings.keys() == set(np.flatnonzero(twin["oximetry"]))
        for index, reading in readings.items():
            expected = decode_oximetry(twin["oximetry"][index])
            assert vars(reading) == pytest.approx(vars(expected), abs=0.21)


def test_contact_is_reported_at_the_start_and_on_each_change():
    lanes, peaks_s = finger()
    lanes["ir"][1000:1500] = light(finger()[0]["ir"][1000:1500] / 3000, 6000, -20)
    lanes["red"][2000:2300:80] = lanes["ir"][2700] = FULL_SCALE
    assert reports(run_fixed(chain(["contact"]), lanes)["contact"], decode_contact) == {
        0: Contact(True, False, False),
        1000: Contact(False, False, False),
        1549: Contact(True, False, False),
        2000: Contact(True, False, True),
        2440: Contact(True, False, False),
        2700: Contact(True, True, False),
        2900: Contact(True, False, False),
    }
    found_s = beats_s(chain(["contact"]), lanes)
    assert not np.any((found_s > 10.1) & (found_s < 15.5))
    assert all(9.9 < time_s < 15.7 for time_s in mistakes(peaks_s, found_s))


def test_a_pulse_in_the_dark_gives_no_beats_unless_the_level_is_lowered():
    lanes = {name: lane // 30 for name, lane in finger()[0].items()}
    assert not len(beats_s(chain(["contact"]), lanes))
    assert len(beats_s(chain(["contact"], finger_counts=2000), lanes)) > 30


@pytest.mark.parametrize(
    ("ir", "red", "expected"),
    [
        (FULL_SCALE, 100_000, LedRequest(9 / 16, 1)),
        (100_000, 49_152, LedRequest(1, 3)),
        (9000, 0, LedRequest(4, 4)),
        (500, 400, LedRequest(None, None)),
    ],
)
def test_an_unanswered_led_request_is_repeated_ever_more_slowly(ir, red, expected):
    lanes = {"ir": np.full(5000, ir), "red": np.full(5000, red)}
    requests = reports(assert_mirrored(chain(["led"]), lanes)["led"], decode_led_request)
    assert requests == dict.fromkeys([49, 149, 349, 749, 1549, 3149, 4749], expected)


@pytest.mark.parametrize("fs_hz", [25, 100, 400])
@pytest.mark.parametrize("factor", [0.56, 0.93, 1.07, 4])
def test_an_led_step_at_any_moment_makes_no_false_beat(fs_hz, factor):
    wave, peaks_s = pulse_wave(rhythm(72, 12), fs_hz, 12)
    stages = chain(["led"], fs_hz)[1:]
    random = np.random.default_rng(0)
    for asked in random.integers(5 * fs_hz, 7 * fs_hz, 25):
        # A part that averages spreads the step over two samples.
        arrives = asked + 1 + random.uniform(0, 0.35) * fs_hz
        gain = 1 + (factor - 1) * np.clip(np.arange(len(wave)) - arrives, 0, 1)
        lanes = {"ir": light(wave, 60_000, 1200) * gain, "led": np.arange(len(wave)) == asked}
        wrong_s = mistakes(peaks_s, beats_s(stages, lanes, fs_hz), 0.15 if fs_hz < 100 else 0.1)
        assert len(wrong_s) <= (fs_hz < 100) and set(wrong_s) <= set(peaks_s)


@pytest.mark.parametrize("fs_hz", [25, 100, 1000])
@pytest.mark.parametrize("ratio", [0.45, 1.0, 1.6])
def test_oximetry_follows_the_ratio(fs_hz, ratio):
    words = run_fixed(chain(["oximetry"], fs_hz), finger(fs_hz, ratio)[0])["oximetry"]
    readings = reports(words, decode_oximetry).values()
    assert len(readings) >= 7
    for reading in readings:
        assert reading.spo2_percent == pytest.approx(110 - 25 * ratio, abs=0.4)
        assert reading.perfusion_percent == pytest.approx(2, abs=0.15)


def test_the_calibration_can_be_set():
    stages = chain(["oximetry"], spo2_calibration=[9500, 3000, -4500])
    first, *_ = reports(run_fixed(stages, finger(ratio=1)[0])["oximetry"], decode_oximetry).values()
    assert first == Oximetry(pytest.approx(80, abs=0.2), pytest.approx(2, abs=0.15), 1)
    with pytest.raises(ValueError, match="three integers"):
        chain(["oximetry"], spo2_calibration=[40000, 0, 0])


@pytest.mark.parametrize("red", [0, 100_000, FULL_SCALE])
def test_no_reading_without_a_red_pulse(red):
    lanes = finger()[0] | {"red": np.full(100 * SECONDS, red)}
    assert not run_fixed(chain(["oximetry"]), lanes)["oximetry"].any()
