import numpy as np
import pytest

from dicrotic import Channel
from dicrotic.comparison.board_hrv import compare_hrv
from dicrotic.detection.lanes import to_lanes
from dicrotic.firmware import events
from dicrotic.firmware.chains import chain_for
from dicrotic.hrv import decode_reports, measure_hrv
from dicrotic.hw_sim import Subject
from dicrotic.link.frames import Block
from dicrotic.link.session import Session
from dicrotic.targets import simulate
from support.firmware import plain_board
from support.mirror import assert_mirrored

SUBJECT = Subject(seed=3)


def simulated(signal, fs_hz, seconds):
    times_s = np.arange(fs_hz * seconds) / fs_hz
    samples = SUBJECT.ecg_mv(times_s) if signal == "ecg" else SUBJECT.reflectance(times_s)[0]
    return Channel(signal, samples, fs_hz, signal=signal, pulse_down=True)


@pytest.mark.parametrize(("signal", "fs_hz"), [("ecg", 250), ("ppg", 100)])
def test_the_whole_chain_is_mirrored_and_finds_the_true_variability(signal, fs_hz):
    setup = {"signal": signal, "fs_hz": fs_hz, "detector": "default", "features": ("hrv",)}
    lanes = to_lanes(simulated(signal, fs_hz, 40).samples, fs_hz, signal, True)
    last = decode_reports(assert_mirrored(chain_for(setup), lanes)["hrv"])[-1]
    truth = measure_hrv(np.diff(SUBJECT.r_peaks_s(0, 40)))
    assert last.mean_hr_bpm == pytest.approx(truth.mean_hr_bpm, abs=0.5)
    assert (last.sdnn_ms, last.rmssd_ms) == pytest.approx((truth.sdnn_ms, truth.rmssd_ms), abs=4)


@pytest.mark.parametrize(("signal", "fs_hz"), [("ecg", 360), ("ppg", 25)])
def test_the_board_stays_within_a_quarter_of_float_across_a_gap(signal, fs_hz):
    channel = simulated(signal, fs_hz, 120)
    channel.samples[80 * fs_hz : 85 * fs_hz] = np.nan
    found = compare_hrv(channel)
    assert found.reports > 100
    assert found.within_tolerance
    assert all(0 < each.largest_difference < 0.25 for each in found.measures.values())


def test_a_short_clip_has_a_reason():
    assert "nine" in compare_hrv(simulated("ecg", 250, 5)).reason


def test_a_window_that_would_overflow_is_refused():
    setup = {"signal": "ecg", "fs_hz": 250, "detector": "default", "features": ("hrv",)}
    with pytest.raises(ValueError, match="9 to 256"):
        chain_for({**setup, "hrv_intervals": 257})


def test_a_simulated_board_sends_its_reports_over_the_link():
    board = plain_board(ecg=False, features=("hrv",))
    with simulate("micropython", board, Subject(heart_rate_bpm=90)) as port:
        blocks = [frame for frame, _ in Session(port).frames(15) if isinstance(frame, Block)]
    words = [word for block in blocks for kind, _, word in block.events if kind == events.HRV]
    assert decode_reports(words)[-1].mean_hr_bpm == pytest.approx(90, abs=3)
