"""Which beats of a PPG have the usual shape, whenever they come.

The detector doubts a pulse that comes off its rhythm, so its verdict alone would hide fibrillation.
"""

import numpy as np

from ..arrays import Flags, Floats
from ..recording import Channel

# From before the foot to past the systolic peak, which is the beat's time.
_SPAN_S = (-0.24, 0.16)
_POINTS = 16
# Lower finds fibrillation in a noisier signal, and takes more motion for it.
_LEAST_CORRELATION = 0.9


def usual_pulses(channel: Channel, times_s: Floats) -> Flags:
    """Say, for each beat, whether the slopes around it correlate with the median beat's."""
    if not len(times_s):
        return np.zeros(0, dtype=bool)
    edges = (times_s[:, None] + np.linspace(*_SPAN_S, _POINTS + 1)) * channel.fs_hz
    running = np.nancumsum(channel.samples, dtype=np.float64)
    levels = np.diff(np.interp(edges - 0.5, np.arange(len(running)), running))
    shapes = _standardised(np.diff(levels))
    return shapes @ _standardised(np.median(shapes, axis=0)) >= _LEAST_CORRELATION


def _standardised(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=-1, keepdims=True), 1e-300)
