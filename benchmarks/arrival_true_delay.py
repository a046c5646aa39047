"""Arrival time against the simulated subject's truth, through the sensor models and the firmware.

python benchmarks/arrival_true_delay.py
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import dicrotic
from dicrotic import boards
from dicrotic.arrays import Floats
from dicrotic.arrival import BeatSeries, arrival_times, board_arrival_times
from dicrotic.detection import channel_beats
from dicrotic.hw_sim import Fault, Subject
from dicrotic.link.capture import CaptureReader, CaptureWriter
from dicrotic.link.session import Session
from dicrotic.targets import simulate

SECONDS = 75
# Heart rate, delay to the foot in ms, the PPG's rate, and the error of its clock in percent.
CASES = (
    (72, 220, 100, 0),
    (72, 220, 100, 3),
    (72, 300, 100, -3),
    (50, 250, 100, 1),
    (110, 180, 100, -1),
    (150, 150, 100, 2),
    (72, 220, 50, -2),
    (72, 220, 200, 2),
)


def record(
    path: Path,
    subject: Subject,
    ppg_fs_hz: int,
    clock_error_percent: float,
    seconds: float = SECONDS,
) -> None:
    """Run the Pico's profile on the simulated bench, into a capture."""
    pico = boards.load("pico")
    assert pico.ppg
    board = replace(pico, arrival_time=True, ppg=replace(pico.ppg, fs_hz=ppg_fs_hz))
    faults = [Fault("clock-error", 0, 2 * seconds, clock_error_percent)]
    with (
        simulate("micropython", board, subject, faults=faults) as port,
        CaptureWriter(path, "simulated") as capture,
    ):
        for _, data in Session(port).frames(seconds):
            capture.write(data)


def errors_ms(found: BeatSeries, r_peaks_s: Floats, ends_s: Floats) -> Floats:
    """Compare with the time from each true R peak to the true landmark that follows it."""
    truth_ms = 1000 * (ends_s[np.searchsorted(ends_s, r_peaks_s + 0.1)] - r_peaks_s)
    # The two clocks have different origins, and only the right shift aligns the rhythm.
    times_s = found.times_s - found.times_s[10]
    shifts = (np.abs(times_s[:, None] + start_s - r_peaks_s) for start_s in r_peaks_s[:30])
    distances = min(shifts, key=lambda apart: apart.min(axis=1).sum())
    errors = found.values - truth_ms[distances.argmin(axis=1)]
    return errors[~np.isnan(errors)]


def summary(errors: Floats) -> str:
    """Give the bias and the standard deviation."""
    return f"{errors.mean():+.1f} ± {errors.std():.1f}"


def run_case(path: Path, rate_bpm: int, delay_ms: int, ppg_fs_hz: int, error_percent: int) -> None:
    """Print one row."""
    subject = Subject(1, rate_bpm, arrival_time_ms=delay_ms, arrival_swing_ms=10)
    record(path, subject, ppg_fs_hz, error_percent)
    r_peaks_s = subject.r_peaks_s(0, SECONDS + 2)
    feet_s, peaks_s = subject.pulse_feet_s(0, SECONDS + 5), subject.pulse_peaks_s(0, SECONDS + 5)
    on_board = errors_ms(board_arrival_times(CaptureReader(path).frames()), r_peaks_s, peaks_s)
    recording = dicrotic.read(path)
    beats, ppg = channel_beats(recording.select(signal="ecg")), recording.select(signal="ppg")
    on_host = [
        summary(errors_ms(arrival_times(beats, ppg.samples, ppg.fs_hz, method), r_peaks_s, feet_s))
        for method in ("hilbert", "derivative", "patching")
    ]
    row = [rate_bpm, delay_ms, f"{ppg_fs_hz} Hz {error_percent:+} %", len(on_board)]
    sizes = np.abs(on_board)
    spread = [
        f"{np.sqrt(np.mean(sizes**2)):.1f}",
        f"{np.mean(sizes <= 4):.0%}",
        f"{sizes.max():.1f}",
    ]
    print("", *row, summary(on_board), *spread, *on_host, "", sep=" | ")


def main() -> None:
    """Print errors in ms: the board's against the true peak, the host's against the true foot."""
    print(
        " | bpm | Delay | PPG | Beats | Board | RMSE | In 4 ms | Largest | PATht | PATca | PATdp |"
    )
    with tempfile.TemporaryDirectory() as folder:
        for number, case in enumerate(CASES):
            run_case(Path(folder, f"{number}.dcap"), *case)


if __name__ == "__main__":
    main()
