"""What to analyse, and how."""

import math
from dataclasses import dataclass
from typing import Literal

from ..arrival.protocol import Interval, reference_position
from ..arrival.times import Method as ArrivalMethod
from ..errors import InputError
from ..hrv.cleaning import Method
from ..hrv.norms import Norm
from ..hrv.spectrum import DEFAULT_SETTINGS, SpectrumSettings
from ..natural_time.entropy import check_scale
from ..natural_time.extremes import USUAL_EXTREMES_SCALE
from ..natural_time.measures import USUAL_SCALES
from ..oximetry.calibration import Calibration, checked_terms
from ..pulse_wave import CentralModel, Cuff
from ..pulse_wave.averaging import Averaging
from ..pulse_wave.denoising import Denoiser
from ..pulse_wave.segmentation import Derivative
from ..pulse_wave.signal_checks import check_choice
from ..type_checks import check_fields

PROTOCOLS_S = (60, 120)
SHORTEST_WINDOW_S = 10
SHORTEST_STEP_S = 1


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the flags of `dicrotic analyze` set."""

    channel: str | None = None
    signal: Literal["ppg", "ecg"] | None = None
    detector: str = "default"
    clean: Method = "default"
    start_s: float = 0.0
    end_s: float | None = None
    protocol_s: int | None = None
    """60 or 120: a timed measurement from `start_s`, which must be whole and mostly clean."""
    window_s: float | None = None
    step_s: float | None = None
    """From one window to the next; by default their length."""
    spectrum: SpectrumSettings = DEFAULT_SETTINGS
    norm: Norm | None = None
    pss10_answers: tuple[int, ...] | None = None
    scales: tuple[int, ...] = USUAL_SCALES
    shuffles: int = 0
    seed: int = 0
    block_intervals: int | None = None
    svm: bool = False
    pat_method: ArrivalMethod = "patching"
    frequencies: bool = False
    """Also give IF1 and IF2, which are slow."""
    intervals: tuple[Interval, ...] = ()
    reference: str | None = None
    """The interval to which the others are compared; by default the first."""
    cuff: Cuff | None = None
    central_model: CentralModel | None = None
    denoiser: Denoiser | None = None
    segment_by: Derivative = "first"
    averaging: Averaging = "beat-dft"
    extremes_scale: int = USUAL_EXTREMES_SCALE
    """The window length, in beats, for the extremes of ΔS."""
    spo2_calibration: Calibration | tuple[float, ...] | str | None = None
    """a, b and c of SpO2 = a + b*R + c*R*R."""
    spo2_reference: str | None = None
    """A channel of reference SpO2 readings, to which the calibration is fitted."""

    def __post_init__(self) -> None:
        check_fields(self)
        check_choice("pat_method", self.pat_method, ArrivalMethod)
        check_scale(self.extremes_scale)
        if self.spo2_calibration is not None:
            checked_terms(self.spo2_calibration)
            if self.spo2_reference is not None:
                raise InputError("--spo2-reference fits the calibration; leave out the given one.")
        if self.intervals:
            reference_position(self.intervals, self.reference)
        elif self.reference is not None:
            raise InputError("--reference names one of the intervals; add --intervals FILE.")
        if not 0 <= self.start_s < math.inf:
            raise InputError("--start is out of range; give seconds from 0.")
        if self.end_s is not None and not self.end_s > self.start_s:
            raise InputError("--end is not after --start; give a later time.")
        if self.protocol_s is not None:
            if self.protocol_s not in PROTOCOLS_S:
                raise InputError(f"There is no {self.protocol_s} s protocol; choose 60 or 120.")
            if self.end_s is not None:
                raise InputError("--protocol sets the end itself; leave out --end.")
        if self.window_s is not None and not SHORTEST_WINDOW_S <= self.window_s < math.inf:
            raise InputError(f"--window is out of range; give {SHORTEST_WINDOW_S} s or more.")
        if self.step_s is not None:
            if self.window_s is None:
                raise InputError("--step moves a window; add --window.")
            if not SHORTEST_STEP_S <= self.step_s < math.inf:
                raise InputError(f"--step is out of range; give {SHORTEST_STEP_S} s or more.")
