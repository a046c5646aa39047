"""Float twin of the beat screen."""

import numpy as np

from ..arrays import Floats
from ..firmware import events


def beat_screen(beats: Floats, states: Floats) -> Floats:
    """Mark each beat in an unusable stretch, and doubt the first one after it too."""
    changes, places = np.flatnonzero(states), np.flatnonzero(beats)
    spoilt = np.append(0, states[changes].astype(np.int64) >> events.STATE_SHIFT & 7 != 0)
    known = np.searchsorted(changes, places, side="right")
    unusable = spoilt[known] == 1
    spoilt_since = np.diff(np.cumsum(spoilt)[known], prepend=0) > 0
    doubtful = spoilt_since | np.append(False, unusable)[:-1]
    whole = beats[places].astype(np.int64)
    output = beats.copy()
    output[places] += (whole | events.UNUSABLE * unusable | events.DOUBTFUL * doubtful) - whole
    return output
