"""Float twin of the light bridge."""

import numpy as np

from ..arrays import Floats
from .finger_contact import held

_MIDDLE = 2.0**17


def light_bridge(ir: Floats, warnings: Floats, fs_hz: int, dark: int, clipped: int) -> Floats:
    """Sum the light's relative changes, leaving out the dark, clipping and announced jumps."""
    previous = np.concatenate([[clipped], ir])[:-1]
    moving = ~held(ir < dark, fs_hz // 2) & (np.maximum(ir, previous) < clipped)
    changes = moving * 2 * _MIDDLE * (ir - previous) / np.maximum(ir + previous, 1)
    jumps = held(warnings != 0, fs_hz // 2) & (np.abs(changes) > _MIDDLE / 128)
    changes[held(jumps, 2)] = 0
    undone = jumps * np.concatenate([[0.0], changes])[:-1]

    kept = 1 - 2.0 ** -(16 * fs_hz - 1).bit_length()
    level, levels = 0.0, []
    for moves, change, undo in zip(moving, changes.tolist(), undone.tolist(), strict=True):
        if moves:
            level = min(max((level - undo) * kept + change, -_MIDDLE), _MIDDLE - 1)
        levels.append(level)
    return _MIDDLE + np.array(levels)
