"""The ECG front end on a pin of the emulated ADC."""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from yasimavr.lib import core

from ...adc import Adc
from .chip import Chip

_AHEAD_US = 100_000
# Another interrupt can hold up the one that starts a conversion.
_JITTER_US = 200
ABOUT_TO_SAMPLE = core.ADC.SignalId.AboutToSample


def analog_pin(chip: Chip, number: int) -> Any:
    """Give the pin that Arduino calls A0, A1 and so on."""
    return chip.device.find_pin(f"PC{number}" if number < 6 else f"ADC{number}")


def set_code(pin: Any, code: int, adc: Adc) -> None:
    """Put the voltage on a pin that converts to `code`. A level is a share of the supply."""
    pin.set_external_state("A", (code + 0.25) / 2**adc.bits)


class AnalogInput:
    """Sets the pin just before each conversion, and logs time and code.

    One value of a subject costs as much as a hundred, so values are made ahead at the period that
    the firmware should keep. A conversion at any other time gets its own.
    """

    def __init__(
        self,
        chip: Chip,
        pin: int,
        period_us: int,
        adc: Adc,
        now_us: Callable[[], int],
        log: deque[tuple[int, int]],
    ) -> None:
        self._pin = analog_pin(chip, pin)
        self._offsets_us = np.arange(0, _AHEAD_US, period_us)
        self._adc = adc
        self._now_us = now_us
        self._log = log
        self._ahead: deque[tuple[int, int]] = deque()
        self._hook = core.CallableSignalHook(self._sample)
        chip.signal_of(core.IOCTL_ADC("0")).connect(self._hook)

    def _sample(self, signal: Any, _tag: int) -> None:
        if signal.sigid != ABOUT_TO_SAMPLE:
            return
        now_us = self._now_us()
        if not self._ahead or abs(self._ahead[0][0] - now_us) > _JITTER_US:
            times_us = now_us + self._offsets_us
            codes = self._adc.codes(times_us)
            self._ahead = deque(zip(times_us.tolist(), codes.tolist(), strict=True))
        conversion = self._ahead.popleft()
        self._log.append(conversion)
        set_code(self._pin, conversion[1], self._adc)
