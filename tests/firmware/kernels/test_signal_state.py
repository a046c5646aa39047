import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains import chain_for
from dicrotic.firmware.chains.stage import Stage
from dicrotic.firmware.chains.with_hrv import REJECTED
from dicrotic.words.state import state_changes
from support import pulses
from support.ecg import adc_words, make_ecg, rhythm
from support.mirror import assert_mirrored, block_sizes

SEEDS = st.integers(0, 2**32 - 1)


def hostile(seed, top, count):
    """Stretches that are flat, quiet or loud, at the rails and between, and beats of any age."""
    random = np.random.default_rng(seed)
    parts = []
    while sum(map(len, parts)) < count:
        level = random.choice([0, top, top // 2, top // 2, random.integers(top)])
        swing = random.choice([0, 3, top // 50, top // 4, 4 * top])
        parts.append(level + random.integers(-swing, swing + 1, random.integers(1, count // 6)))
    ages = random.choice([0, 700, 2000, events.AGE_MASK], count, p=[0.3, 0.4, 0.2, 0.1])
    beats = events.PRESENT + ages + events.DOUBTFUL * (random.random(count) < random.random())
    density = np.repeat(random.choice([0, 0.02, 0.05, 0.9], 8), count // 8)
    beats *= random.random(count) < density
    return np.clip(np.concatenate(parts)[:count], 0, top).astype(np.int32), beats.astype(np.int32)


@settings(max_examples=20)
@given(SEEDS, st.booleans(), st.sampled_from([(25, 1), (100, 1), (125, 2), (60, 17)]), block_sizes)
def test_the_mirrors_agree_on_any_input(seed, is_ecg, rate, sizes):
    fs_hz, stride = rate
    raw, beats = hostile(seed, 65535 if is_ecg else 262143, 2400)
    params = (int(is_ecg), fs_hz, stride, 8192, 261888)
    stages = [
        # Thins the beat words as a detector would.
        Stage("beats", "decimate", (1, 1, stride, 0), "words", decimation=stride),
        Stage("state", "signal_state", params, "raw", "beats", stride),
        Stage("screened", "beat_screen", source="beats", side="state"),
    ]
    beats[0] = 0
    fixed = assert_mirrored(stages, {"raw": raw, "words": beats}, sizes)
    if not is_ecg:
        floating = run_float(stages, {"raw": raw, "words": beats})
        np.testing.assert_array_equal(floating["state"], fixed["state"])
        np.testing.assert_array_equal(floating["screened"], fixed["screened"])


def test_the_mirrors_agree_after_a_silence_longer_than_the_boards_memory():
    beats = np.zeros(1000, dtype=np.int32)
    beats[[20, 40, 800, 810, 830, 840, 860, 870, 890, 900]] = events.PRESENT + events.DOUBTFUL
    stages = [Stage("state", "signal_state", (0, 25, 1, 8192, 261888), "raw", "beats")]
    lanes = {"raw": 100_000 + np.arange(1000, dtype=np.int32) % 2, "beats": beats}
    fixed = assert_mirrored(stages, lanes)["state"]
    np.testing.assert_array_equal(run_float(stages, lanes)["state"], fixed)
    assert [each.state for each in state_changes(fixed, 1)][:2] == ["noisy", "usable"]


def troubled_ecg():
    ecg, _ = make_ecg(rhythm(72, 70))
    times_s = np.arange(len(ecg)) / 250
    shake = 0.5 * (np.sin(2 * np.pi * 2.9 * times_s) + np.sin(2 * np.pi * 4.3 * times_s))
    ecg = np.where((times_s > 30) & (times_s < 40), ecg + shake, ecg)
    ecg[2500:4000] = 9
    ecg[12_000:12_150] = -9
    return {"ecg": adc_words(ecg)}


def troubled_light():
    light = pulses.light(pulses.pulse_wave(pulses.rhythm(72, 45), 100, 45)[0])
    light[1000:1500] = 900
    light[2800:3200] = pulses.FULL_SCALE
    return {"ir": light, "red": light}


@pytest.mark.parametrize(
    ("signal", "fs_hz", "lanes", "expected"),
    [
        (
            "ecg",
            250,
            troubled_ecg(),
            [("clipped", 10), ("lead-off", 10), ("usable", 16), ("noisy", 30), ("usable", 41.5)],
        ),
        ("ppg", 100, troubled_light(), [("no finger", 10), ("usable", 15), ("clipped", 28)]),
    ],
)
def test_the_board_and_the_twin_name_each_fault_and_its_start(signal, fs_hz, lanes, expected):
    setup = {"signal": signal, "fs_hz": fs_hz, "detector": "default", "features": ["state"]}
    stages = chain_for(setup)
    for outputs in (assert_mirrored(stages, lanes), run_float(stages, lanes)):
        changes = state_changes(outputs["state"], stages[-2].decimation)[: len(expected)]
        assert [each.state for each in changes] == [state for state, _ in expected]
        began_s = [each.began / fs_hz for each in changes]
        assert began_s == pytest.approx([time_s for _, time_s in expected], abs=1.6)


@pytest.mark.parametrize("features", [["state", "hrv"], ["hrv", "state"]])
def test_the_boards_hrv_takes_no_interval_from_an_unusable_stretch(features):
    setup = {"signal": "ecg", "fs_hz": 250, "detector": "default"}

    def kept_times_s(features):
        words = run_fixed(chain_for({**setup, "features": features}), troubled_ecg())["intervals"]
        return np.flatnonzero(words > max(REJECTED, 0)) / 125

    unscreened_s, kept_s = kept_times_s(["hrv"]), kept_times_s(features)
    assert np.count_nonzero((unscreened_s > 33) & (unscreened_s < 40)) > 5
    assert not ((kept_s > 33) & (kept_s < 40)).any()
    assert len(kept_s) > 30
