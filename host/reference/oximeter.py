"""Float twin of the oximeter. Only the SpO2 keeps its fraction, since the fields share a word."""

import numpy as np

from ..arrays import Floats
from ..firmware import events

_BEATS = 4
_WIDEST_SPREAD = 200


def oximeter(depths: Floats, beats: Floats, stride: int, a: int, b: int, c: int) -> Floats:
    """Give 0 or an oximetry word for each `stride` depth words."""
    words = np.zeros(len(depths) // stride)
    run: list[tuple[float, float]] = []
    start = 0
    for index in np.flatnonzero(beats).tolist():
        end = (index + 1) * stride
        perfusion, ratio = divmod(depths[start:end].max(), 4096)
        start = end
        if int(beats[index]) & (events.DOUBTFUL | events.LATE) or not perfusion:
            run = []
            continue
        if run and abs(ratio - run[0][1]) > _WIDEST_SPREAD:
            run = []
        run.append((perfusion, ratio))
        if len(run) == _BEATS:
            perfusion, ratio = np.mean(run, axis=0) / [1, 1024]
            spo2 = np.clip(a + b * ratio + c * ratio**2, 0, 10000) / 10
            words[index] = (
                events.PRESENT + (round(100 * ratio) << 21) + (int(perfusion) << 10) + spo2
            )
            run = []
    return words
