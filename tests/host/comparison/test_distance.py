import numpy as np
import pytest

from dicrotic.comparison.distance import BeatDistance, chain_distance, signal_stages
from dicrotic.firmware import events
from dicrotic.firmware.chains import chain_for
from dicrotic.firmware.chains.stage import Stage

STAGES = [Stage("half", "any", decimation=2), Stage("beats", "any", reports=events.BEAT)]


def beat_words(ages_by_output):
    words = np.zeros(500, dtype=np.int32)
    for output, age in ages_by_output.items():
        words[output] = events.PRESENT + age * events.AGE_STEPS
    return words


def distance(fixed, floating, fixed_beats, float_beats):
    return chain_distance(
        STAGES,
        ("x",),
        {"half": np.array(fixed, dtype=np.int32), "beats": beat_words(fixed_beats)},
        {"half": np.array(floating, dtype=float), "beats": beat_words(float_beats).astype(float)},
        fs_hz=100,
    )


def test_known_errors_and_beats():
    found = distance(
        [127, -128], [125, -125], {50: 0, 101: 2, 150: 1, 200: 0}, {50: 0, 100: 0, 150: 0, 300: 0}
    )
    (stage,) = found.stages
    assert stage.snr_db == pytest.approx(10 * np.log10(2 * 125**2 / 13))
    assert (stage.largest_error_lsb, stage.bits_used, stage.headroom_bits) == (3, 8, 23)
    assert found.beats == BeatDistance(
        3, 1, 1, 1, pytest.approx(10), 60, pytest.approx(4.714, 1e-3)
    )


def test_silence_is_equal_and_shares_nothing():
    found = distance([], [], {}, {})
    assert found.stages[0].snr_db == np.inf
    assert np.isnan(found.beats.shared_percent)


def test_packed_words_and_what_follows_them_have_no_snr():
    stages = chain_for({"signal": "ecg", "detector": "default", "fs_hz": 250, "features": ["hrv"]})
    names = {stage.name for stage in signal_stages(stages)}
    assert "smooth" in names
    assert not names & {"picks", "beats", "intervals", "hrv"}
