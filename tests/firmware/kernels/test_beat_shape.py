import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_fixed
from dicrotic.firmware import events
from dicrotic.firmware.chains.stage import Stage
from dicrotic.reference.packets import FEATURES, RHYTHM_FEATURES, packet_starts
from support.ecg import make_ecg, rhythm
from support.mirror import assert_mirrored, block_sizes, signals

RAIL = 2**16 - 1
STAGES = [
    Stage("rhythm", "beat_rhythm", (125, 1), source="beats"),
    Stage("shape", "beat_shape", (125, 1, 0), source="ecg", side="rhythm"),
]


def lanes(samples, positions):
    ecg = np.pad(np.rint(samples).astype(np.int32), (0, 400), mode="edge")
    beats = np.zeros_like(ecg)
    beats[np.rint(positions).astype(int)] = events.PRESENT
    return {"ecg": ecg, "beats": beats}


def shape_features(samples, times_s):
    packets = run_fixed(STAGES, lanes(samples, 125 * times_s))["shape"]
    return packets[packet_starts(packets)[:, None] + np.arange(RHYTHM_FEATURES, FEATURES) + 1]


@given(signals(-RAIL, RAIL).filter(len), st.integers(29, 90), block_sizes)
def test_mirrors_agree_at_the_rails(samples, interval, sizes):
    ecg = np.resize(samples, 1500)
    packets = assert_mirrored(STAGES, lanes(ecg, np.arange(0, 1500, interval)), sizes)["shape"]
    assert np.all((np.abs(packets) <= 127) | (packets >= events.PRESENT))


@pytest.mark.parametrize(("gain", "late_s"), [(-20_000, 0), (3000, 0), (20_000, 0.04)])
def test_polarity_gain_and_the_detectors_mark_hardly_matter(gain, late_s):
    samples, times_s = make_ecg(rhythm(70, 20) + [("V", 0.5), ("N", 1.2)] * 3, 125)
    usual = shape_features(20_000 * samples, times_s)
    assert np.abs(shape_features(gain * samples + 900, times_s + late_s) - usual).mean() < 2


def test_the_normal_template_is_found_though_ectopic_beats_come_first_and_most():
    beats = [("V", 0.5), ("V", 0.5), ("N", 1.2)] * 10
    samples, times_s = make_ecg(beats, 125)
    unlike_normal = shape_features(20_000 * samples, times_s)[:, 0] > 0
    assert unlike_normal[3:].tolist() == [kind == "V" for kind, _ in beats[3:]]
