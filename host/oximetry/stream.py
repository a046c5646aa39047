"""Run the board's oximetry kernels on red and IR light that arrives in chunks."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import as_samples, chain_rate, finite_runs, float_blocks
from ..arrays import Floats
from ..engines import FixedChain
from ..errors import InputError
from ..firmware.chains import LANES, chain_for
from ..firmware.chains.stage import route
from ..words.light import Oximetry, decode_oximetry
from .calibration import Calibration, checked_terms

FULL_SCALE = 1 << 18
_BEATS_A_READING = 4
# Four beats at 30 bpm. A reading's light reaches no further back.
_LONGEST_READING_S = 8.0
# Fully saturated blood gives about 0.4. Far less is noise in a red channel that has no pulse.
_LEAST_RATIO = 0.2

Reading = tuple[float, float, Oximetry]
"""The start and end of the light that went into a reading, in seconds, and the reading."""


def paired_samples(red: ArrayLike, ir: ArrayLike) -> tuple[NDArray, NDArray]:
    """Give the two colours as arrays of one length."""
    red, ir = as_samples(red), as_samples(ir)
    if len(red) != len(ir):
        raise InputError(
            f"There are {len(red)} red samples and {len(ir)} of IR; give one of each per instant."
        )
    return red, ir


class OximetryStream:
    """The board's detector and oximeter, in constant memory. Chunks do not change the readings.

    The samples are raw light, from 0 for darkness to `full_scale`: 262144 for a MAX30102, and
    65536 for a MAX30100. NaN marks a gap, after which the kernels start afresh.
    """

    def __init__(
        self,
        fs_hz: float,
        *,
        full_scale: float = FULL_SCALE,
        calibration: Calibration | Iterable[float] | str | None = None,
    ) -> None:
        if not 0 < full_scale < math.inf:
            raise InputError(f"The full scale {full_scale} spans no range; give the ADC's top.")
        self._stages = chain_for(
            {
                "signal": "ppg",
                "fs_hz": chain_rate(fs_hz, "ppg"),
                "detector": "default",
                "features": ("contact", "oximetry"),
                "spo2_calibration": [round(100 * term) for term in checked_terms(calibration)],
            }
        )
        self._routes = route(self._stages, LANES["ppg"])
        self._fs_hz, self._gain = float(fs_hz), FULL_SCALE / full_scale
        self._chain: FixedChain | None = None
        self._position = 0
        # Where the current stretch without gaps began and has got to, and its outputs so far.
        self._start = self._end = self._outputs = 0
        self._recent_beats_s: deque[float] = deque(maxlen=_BEATS_A_READING + 1)
        self.beats = 0
        """How many pulses have been found."""

    def push(self, red: ArrayLike, ir: ArrayLike) -> list[Reading]:
        """Take the next chunk, and give its readings. Times count from the first sample pushed."""
        readings: list[Reading] = []
        for reds, irs in zip(*map(float_blocks, paired_samples(red, ir)), strict=True):
            for start, end in finite_runs(np.where(np.isfinite(reds), irs, np.nan)):
                readings += self._run(self._position + start, reds[start:end], irs[start:end])
            self._position += len(irs)
        return readings

    def _run(self, position: int, red: Floats, ir: Floats) -> list[Reading]:
        if self._chain is None or position != self._end:
            self._chain = FixedChain(self._stages, LANES["ppg"], self._routes)
            self._start, self._outputs = position, 0
            self._recent_beats_s.clear()
        self._end = position + len(ir)
        lanes = [np.rint(np.clip(lane * self._gain, 0, FULL_SCALE - 1)) for lane in (ir, red)]
        outputs = self._chain.outputs([lane.astype(np.int32) for lane in lanes])
        words = {
            stage.name: output.copy()
            for stage, output in zip(self._stages, outputs, strict=True)
            if stage.reports
        }
        readings = []
        for index in np.flatnonzero(words["beats"]).tolist():
            sample = self._start + (self._outputs + index + 1) * self._routes[-1].stride - 1
            time_s = sample / self._fs_hz
            self._recent_beats_s.append(time_s)
            self.beats += 1
            word = words["oximetry"][index]
            if word and (reading := decode_oximetry(word)).ratio >= _LEAST_RATIO:
                start_s = max(self._recent_beats_s[0], time_s - _LONGEST_READING_S)
                readings.append((start_s, time_s, reading))
        self._outputs += len(words["beats"])
        return readings
