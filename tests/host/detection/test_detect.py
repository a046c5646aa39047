import numpy as np
import pytest

from dicrotic import Channel, InputError, detect_beats
from dicrotic.detection import channel_beats, detector_names
from dicrotic.files import read_channel
from dicrotic.scoring import gross, match_beats, read_labels, score_beats
from support.data import DATA, needs_data
from support.ecg import make_ecg, rhythm

ECG, TRUTH_S = make_ecg(rhythm(70, 24))
COUNTS = np.rint(ECG * 200).astype(np.int16)
# A fast rise and a slow fall, 1.25 times a second at 100 Hz.
PULSE = np.tile(np.r_[np.sin(np.linspace(0, np.pi / 2, 15)), np.linspace(1, 0, 67)[1:-1]] ** 2, 25)
EVERY_DETECTOR = [(signal, name) for signal in ("ecg", "ppg") for name in detector_names(signal)]


@pytest.mark.parametrize(
    "samples",
    [
        pytest.param(COUNTS * 1e-9, id="tiny unit"),
        pytest.param(COUNTS * 0.005 - 1234.5, id="offset"),
        pytest.param(COUNTS.astype(np.int64) * 2**40, id="huge integers"),
        pytest.param((COUNTS + 1000).astype(np.uint16), id="unsigned"),
        pytest.param(COUNTS.astype(">f4"), id="big-endian float32"),
        pytest.param(COUNTS.tolist(), id="list"),
        pytest.param(np.column_stack([COUNTS, COUNTS * 1.0])[:, :1], id="strided column"),
    ],
)
def test_unit_offset_and_type_change_nothing(samples):
    expected = detect_beats(COUNTS, 250).times_s
    assert len(expected) == len(TRUTH_S)
    np.testing.assert_array_equal(detect_beats(samples, 250).times_s, expected)


def test_the_input_is_left_alone_and_may_be_read_only():
    samples = ECG.copy()
    samples.flags.writeable = False
    assert len(detect_beats(samples, 250)) == len(TRUTH_S)


@pytest.mark.parametrize("length", [1, 200])
def test_wild_values_cost_the_rest_no_resolution(length):
    samples = ECG.copy()
    samples[2600 : 2600 + length] = 1e12
    assert len(match_beats(TRUTH_S, detect_beats(samples, 250).times_s)) >= len(TRUTH_S) - 1


def test_a_short_recording_after_an_hour_of_flicker_keeps_its_beats():
    flicker = 5 + 0.001 * np.random.default_rng(0).integers(0, 2, 250 * 3600)
    found_s = detect_beats(np.r_[flicker, ECG], 250).times_s
    np.testing.assert_allclose(found_s - 3600, TRUTH_S, atol=0.002)


@pytest.mark.parametrize("fs_hz", [99.5, 250.37, np.float32(512.5)])
def test_times_follow_a_rate_that_is_not_whole(fs_hz):
    samples, truth_s = make_ecg(rhythm(70, 60), float(fs_hz))
    np.testing.assert_allclose(detect_beats(samples, fs_hz).times_s, truth_s, atol=0.002)


@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_beats_at_both_ends_of_a_short_clip_are_reported(engine):
    start, end = round((TRUTH_S[2] - 0.08) * 250), round((TRUTH_S[4] + 0.05) * 250)
    found_s = detect_beats(ECG[start:end], 250, engine=engine).times_s
    np.testing.assert_allclose(found_s + start / 250, TRUTH_S[2:5], atol=0.002)


@pytest.mark.parametrize("missing", [np.nan, np.inf, None, np.ma.masked])
def test_missing_samples_are_gaps_that_no_interval_crosses(missing):
    samples = np.ma.array(ECG.copy()) if missing is np.ma.masked else ECG.astype(object)
    samples[:50] = samples[2200:2800] = samples[-25:] = missing
    beats = detect_beats(samples, 250)
    end_s = len(ECG) / 250
    np.testing.assert_allclose(beats.gaps_s, [[0, 0.2], [8.8, 11.2], [end_s - 0.1, end_s]])
    seen_s = TRUTH_S[(TRUTH_S < 8.8) | (TRUTH_S > 11.2)]
    np.testing.assert_allclose(beats.times_s, seen_s, atol=0.002)
    assert np.count_nonzero(np.isnan(beats.intervals_s)) == 1


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        ([], "no samples"),
        ([np.nan] * 900, "no samples"),
        (np.full(5000, 7), "flat"),
        ([1, 2, 3], "too short"),
        (np.where(np.arange(len(ECG)) % 9, ECG, np.nan), "Gaps"),
        (np.repeat([0, 1023, 0], 3000), "clipped"),
        (np.random.default_rng(0).normal(size=9000), "noise"),
    ],
)
def test_no_beats_come_with_a_reason(signal, samples, cause):
    beats = detect_beats(samples, 250, signal)
    assert len(beats) == len(beats.good) == 0
    assert cause in beats.reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fs_hz": 40}, "50 to 16000 Hz"),
        ({"fs_hz": 20_000, "signal": "ppg"}, "10 to 16000 Hz"),
        ({"fs_hz": np.nan}, "not nan Hz"),
        ({"fs_hz": "fast"}, "not a number"),
        ({"signal": "eeg"}, "ecg or ppg"),
        ({"detector": "../stage"}, "choose from .*default"),
        ({"engine": "gpu"}, "fixed or float"),
        ({"samples": ["a", "b"]}, "numeric"),
        ({"samples": [[1, 2], [3]]}, "numeric"),
        ({"samples": ECG * 1j}, "real numbers"),
        ({"samples": np.zeros((500, 2))}, "one channel"),
        ({"samples": 5}, "one channel"),
    ],
)
def test_bad_input_is_refused_with_the_remedy(arguments, message):
    with pytest.raises(InputError, match=message):
        detect_beats(**{"samples": ECG, "fs_hz": 250, **arguments})


@pytest.mark.parametrize(("signal", "detector"), EVERY_DETECTOR)
@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_every_detector_runs_across_gaps_and_scraps(signal, detector, engine):
    samples, fs_hz, count = (ECG, 250, 24) if signal == "ecg" else (PULSE, 100, 25)
    scrap = samples[: fs_hz * 6 // 10]
    broken = np.r_[samples, np.nan, scrap, np.nan, np.zeros(fs_hz), np.nan, samples]
    beats = detect_beats(broken, fs_hz, signal, detector=detector, engine=engine)
    assert abs(len(beats) - 2 * count) <= 6
    assert np.all(np.diff(beats.times_s) > 0)


def test_a_pulse_gives_the_same_beats_either_way_up():
    expected = detect_beats(PULSE, 100, "ppg", pulse_down=False).times_s
    assert len(expected) >= 24
    for samples, pulse_down in [(PULSE, None), (-PULSE, None), (-PULSE, True)]:
        found = detect_beats(samples, 100, "PPG", pulse_down=pulse_down).times_s
        np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(
        channel_beats(Channel("ABP", PULSE, 100, signal="pressure")).times_s, expected
    )


def test_a_channel_of_unknown_kind_is_refused():
    with pytest.raises(InputError, match="--signal"):
        channel_beats(Channel("A0", ECG, 250))


def score_files(pattern, lead, skip_s=0):
    def score(path):
        beats = channel_beats(read_channel(path, lead, "ecg", None)[1])
        return score_beats(read_labels(path, lead=lead), beats.times_s, skip_s=skip_s)

    return gross(map(score, DATA.glob(pattern)))


@needs_data
def test_accuracy_on_all_of_mit_bih():
    score = score_files("mitdb/*.hea", "0")
    assert len(score.pairs) > 109_000
    assert min(score.sensitivity_percent, score.positive_predictivity_percent) >= 99.85


@needs_data
@pytest.mark.parametrize(
    ("pattern", "lead", "skip_s", "f1_percent"),
    [
        ("nstdb/11?e06.hea", "0", 300, 94),
        ("nstdb/11?e00.hea", "0", 300, 83),
        ("capnobase/*.mat", None, 0, 99.9),
        ("ludb/*.hea", "ii", 0, 99.9),
    ],
)
def test_accuracy_on_other_sets(pattern, lead, skip_s, f1_percent):
    assert score_files(pattern, lead, skip_s).f1_percent >= f1_percent


@needs_data
@pytest.mark.parametrize("record", ["105", "208"])
def test_the_float_twin_finds_the_same_beats_in_hard_records(record):
    channel = read_channel(DATA / "mitdb" / f"{record}.hea", "0", "ecg", None)[1]
    fixed, floating = (channel_beats(channel, engine=name).times_s for name in ("fixed", "float"))
    assert len(match_beats(fixed, floating, 0.001)) >= 0.999 * max(len(fixed), len(floating))
