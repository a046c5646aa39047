"""Pan-Tompkins, the moving-average detector and Hamilton-Tompkins, from samples to beats."""

import numpy as np
import pytest
from scipy import signal

import dicrotic
from dicrotic.detection.lanes import to_lanes
from dicrotic.engines import run_float
from dicrotic.firmware.chains import chain_for
from dicrotic.hw_sim import Subject
from dicrotic.scoring import Labels, read_labels, score_beats
from support.data import DATA, needs_data
from support.mirror import assert_mirrored

CHAINS = ["pan_tompkins", "moving_average"]
DETECTORS = [*CHAINS, "hamilton_tompkins"]


def synthetic(fs_hz, seconds=20, bpm=72):
    subject = Subject(1, bpm)
    truth_s = subject.r_peaks_s(0, seconds)
    edges_s = np.array([[-1, 0.2], [seconds - 0.2, seconds]])
    labels = Labels(truth_s, np.full(len(truth_s), "N"), edges_s)
    return subject.ecg_mv(np.arange(seconds * fs_hz) / fs_hz), labels


def chain(detector, fs_hz, **settings):
    return chain_for({"signal": "ecg", "detector": detector, "fs_hz": fs_hz, **settings})


def impulse_response(stages, names):
    chosen = [stage for stage in stages if stage.name in names]
    return run_float(chosen, {"ecg": signal.unit_impulse(400)})[names[-1]]


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(("fs_hz", "bpm"), [(100, 72), (250, 40), (360, 180), (1000, 72)])
def test_every_beat_is_found_on_time_either_way_up(detector, fs_hz, bpm):
    ecg, labels = synthetic(fs_hz, bpm=bpm)
    for samples in (ecg, 500 - 10 * ecg):
        score = score_beats(
            labels, dicrotic.detect_beats(samples, fs_hz, detector=detector).times_s
        )
        assert score.f1_percent == 100
        assert abs(score.bias_ms) < 5


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("samples", [[], [1, 2], [3] * 5000])
def test_short_and_flat_input_give_no_beats(detector, samples):
    assert not len(dicrotic.detect_beats(samples, 250, detector=detector))


def test_hamilton_tompkins_searches_back_and_relearns():
    ecg, labels = synthetic(250, seconds=60)
    weak = round(250 * labels.times_s[12])
    ecg[weak - 30 : weak + 30] *= 0.48
    ecg[30 * 250 :] /= 10
    found = dicrotic.detect_beats(ecg, 250, detector="hamilton-tompkins")
    missed_s = labels.times_s[score_beats(labels, found.times_s).missed]
    assert np.all((missed_s > 30) & (missed_s < 36))


@pytest.mark.parametrize("detector", CHAINS)
@pytest.mark.parametrize("fs_hz", [100, 360, 1000])
def test_firmware_and_mirror_agree_on_beats_then_full_scale_swings(detector, fs_hz):
    swings = 65535 * (np.arange(2 * fs_hz) * 20 // fs_hz % 2)
    lane = np.append(to_lanes(synthetic(fs_hz, 5)[0], fs_hz, "ecg")["ecg"], swings)
    outputs = assert_mirrored(chain(detector, fs_hz), {"ecg": lane}, (1, 50))
    assert np.count_nonzero(outputs["beats"]) >= 5


def test_at_200_hz_the_band_pass_is_the_papers():
    impulse = signal.unit_impulse(400)
    low = signal.lfilter([1, *[0] * 5, -2, *[0] * 5, 1], [1, -2, 1], impulse) / 32
    high = np.roll(low, 16) - signal.lfilter([1, *[0] * 31, -1], [1, -1], low) / 32
    names = ("summed", "low_passed", "filtered", "slope")
    expected = signal.lfilter([1, 2, 0, -2, -1], 8, high)
    assert impulse_response(chain("pan_tompkins", 200), names) == pytest.approx(expected)


@pytest.mark.parametrize(("printed", "centre"), [(False, 3), (True, 4)])
def test_the_moving_average_delay_is_centred_unless_asked(printed, centre):
    response = impulse_response(chain("moving_average", 360, printed_delay=printed), ("filtered",))
    assert (8 * response[:8]).tolist() == [7 * (k == centre) - (k < 7) for k in range(8)]


@needs_data
@pytest.mark.parametrize("detector", DETECTORS)
def test_a_real_record_in_both_arithmetics(detector):
    path = DATA / "mitdb/119.hea"
    samples = dicrotic.read(path).channels[0].samples
    fixed, floating = (
        dicrotic.detect_beats(samples, 360, detector=detector, engine=engine).times_s
        for engine in ("fixed", "float")
    )
    assert score_beats(read_labels(path), fixed).f1_percent > 99.5
    assert fixed == pytest.approx(floating, abs=0.003)
