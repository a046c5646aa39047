"""Arrival time: put each channel's beats on the board's clock, then pair them.

The lane holds words `tag << 26 | value`. Each block of a channel gives, in this order:

- ECG_BLOCK or PPG_BLOCK, with its number of samples, plus RESTARTED after a gap;
- CLOCK, with the board's microseconds modulo 2**26, read no earlier than the last sample;
- BEAT for each beat, with its age before the last sample and its doubt, as in a beat word.
"""

from .. import events
from .stage import Stage

TAG_SHIFT = 26
VALUE_MASK = (1 << TAG_SHIFT) - 1
CLOCK = 0
ECG_BLOCK = 1
PPG_BLOCK = 2
BEAT = 3
RESTARTED = 1 << 25


def stages(setup: dict) -> "list[Stage]":
    """List the stages for the nominal rates `ecg_fs_hz` and `ppg_fs_hz`."""
    return [
        Stage("ecg_clock", "beat_clock", (ECG_BLOCK, setup["ecg_fs_hz"])),
        Stage("ppg_clock", "beat_clock", (PPG_BLOCK, setup["ppg_fs_hz"])),
        Stage("arrival", "beat_pairing", reports=events.ARRIVAL_TIME),
    ]
