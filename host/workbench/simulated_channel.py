"""A signal to compare on, for a user who has no recording yet."""

import numpy as np

from ..comparison.channel import MOST_SAMPLES
from ..errors import InputError
from ..hw_sim import Subject
from ..recording import Channel, Signal
from ..toolchain.project import current_project
from ..toolchain.sources import load_board

DEFAULT_SECONDS = 60
_USUAL_RATES_HZ = {"ecg": 250, "ppg": 100}


def simulated_channel(signal: Signal | None, fs_hz: float | None, seconds: float | None) -> Channel:
    """Sample the simulated subject. An open project's profile supplies what is not given."""
    project = current_project()
    board = load_board(project.profile) if project and project.profile else None
    tables = {"ecg": board.ecg, "ppg": board.ppg} if board else {}
    sensed = {name: table for name, table in tables.items() if table}
    own = [name for name in sensed if project and project.has_detector(name, sensed[name].detector)]
    name = signal or [*own, *sensed, "ecg"][0]
    if name not in _USUAL_RATES_HZ:
        raise InputError(f"The simulated subject has no {name}; give a recording, or ecg or ppg.")
    if fs_hz is None:
        fs_hz = sensed[name].fs_hz if name in sensed else _USUAL_RATES_HZ[name]
    seconds = DEFAULT_SECONDS if seconds is None else seconds
    if not (fs_hz > 0 and 1 <= seconds * fs_hz <= MOST_SAMPLES):
        raise InputError(
            f"{seconds:g} s at {fs_hz:g} Hz cannot be simulated; give a positive --seconds and "
            f"--fs, for {MOST_SAMPLES} samples at most."
        )
    times_s = np.arange(round(seconds * fs_hz)) / fs_hz
    if name == "ecg":
        return Channel("ecg", Subject().ecg_mv(times_s), fs_hz, signal="ecg")
    return Channel("ir", Subject().reflectance(times_s)[0], fs_hz, signal="ppg", pulse_down=True)
