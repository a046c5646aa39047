# mypy: ignore-errors
"""`utime` in simulated time."""

from .layout import NOW_MS, NOW_US, PAUSE, SLEEP, TICK_TIMES, TICKS_MASK
from .mailbox import Shared, call, wait, words

_HALF_PERIOD = 1 << 29


def ticks_us() -> int:
    return words[NOW_US if Shared.tick < 0 else TICK_TIMES + Shared.tick]


def ticks_ms() -> int:
    return words[NOW_MS]


def ticks_diff(later: int, earlier: int) -> int:
    ahead = (later - earlier) & TICKS_MASK
    return ahead if ahead < _HALF_PERIOD else ahead - TICKS_MASK - 1


def sleep_us(duration: int) -> None:
    # Ticks that fall here keep their times, and reach the firmware in the next `sleep_ms`.
    call(PAUSE, duration)


def sleep_ms(duration: int) -> None:
    wait(SLEEP, 1000 * duration)
