import runpy

import numpy as np

from dicrotic.arrival import board_arrival_times
from dicrotic.hw_sim import Subject
from dicrotic.link.capture import CaptureReader
from support.data import ROOT


def test_through_the_firmware_the_board_finds_the_subjects_delay(tmp_path):
    study = runpy.run_path(str(ROOT / "benchmarks" / "arrival_true_delay.py"))
    subject, path = Subject(3, arrival_time_ms=260, arrival_swing_ms=15), tmp_path / "a.dcap"
    study["record"](path, subject, ppg_fs_hz=100, clock_error_percent=3, seconds=25)
    found = board_arrival_times(CaptureReader(path).frames())
    errors_ms = study["errors_ms"](found, subject.r_peaks_s(0, 27), subject.pulse_peaks_s(0, 30))
    assert len(errors_ms) >= 25
    assert np.sqrt(np.mean(errors_ms**2)) < 4


def test_a_stream_without_reports_gives_an_empty_series():
    assert not len(board_arrival_times([]).values)
