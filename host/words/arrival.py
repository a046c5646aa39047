"""Read the arrival-time words that a board reports."""

from typing import NamedTuple

LANDMARK = "systolic peak"
"""The point of the pulse at which a board's arrival time ends. It begins at the R peak."""

_FIELD_BITS = 14
_FIELD_MASK = (1 << _FIELD_BITS) - 1


class BoardReport(NamedTuple):
    """One beat's arrival time, and how long before the last clock word its R peak fell."""

    arrival_ms: float
    age_s: float
    good: bool


def decode_board_report(word: int) -> BoardReport:
    """Unpack the word of an ARRIVAL_TIME event."""
    return BoardReport(
        arrival_ms=(word & _FIELD_MASK) / 10,
        age_s=(word >> _FIELD_BITS & _FIELD_MASK) / 1000,
        good=not word >> 2 * _FIELD_BITS & 1,
    )
