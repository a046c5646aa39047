"""Finger detection and clipping flags. Without a finger the detector sees a flat line."""

from .. import events
from .light import bridged, usable_counts
from .stage import Stage

# The flags of an events.CONTACT word.
FINGER = 1
IR_CLIPPED = 2
RED_CLIPPED = 4


def stages(setup: dict, stages: "list[Stage]") -> "list[Stage]":
    """Put the stages "contact" and "bridged" ahead of the detector."""
    params = (setup["fs_hz"],) + usable_counts(setup)
    contact = Stage("contact", "finger_contact", params, "ir", "red", reports=events.CONTACT)
    return bridged(setup, stages, contact)
