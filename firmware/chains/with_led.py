"""Automatic LED current, with its steps kept from the detector."""

from .. import events
from .light import bridged, usable_counts
from .stage import Stage

# An events.LED_CURRENT word: the IR factor, then the red one, a byte each.
FACTOR_STEPS = 16
RESTORE = 0


def stages(setup: dict, stages: "list[Stage]") -> "list[Stage]":
    """Put the stages "led" and "bridged" ahead of the detector."""
    params = (setup["fs_hz"], usable_counts(setup)[0])
    led = Stage("led", "led_control", params, "ir", "red", reports=events.LED_CURRENT)
    return bridged(setup, stages, led)
