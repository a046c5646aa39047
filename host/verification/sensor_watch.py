"""Check what a driver wrote to a simulated part. The facts here are the datasheets', not its."""

from collections.abc import Iterator

import numpy as np

from ..boards.profile import Ppg
from ..firmware import events, protocol
from ..firmware.chains.with_led import FACTOR_STEPS
from ..hw_sim.sensors.converter import IR, RED
from ..hw_sim.sensors.sensor import Sensor
from ..link.frames import Block
from .checker import Checker

# A register may lag what the board has reported for so many looks.
_PATIENCE = 2
_MAX30100_MA = (0, 4.4, 7.6, 11, 14.2, 17.4, 20.8, 24, 27.1, 30.6, 33.8, 37, 40.2, 43.6, 46.8, 50)
_CURRENTS_MA = {"max30100": np.array(_MAX30100_MA), "max30102": 0.2 * np.arange(256)}
_TEMPERATURES_C = {"max30100": 31.5625, "max30102": -3.3125}


class SensorWatch:
    """Holds the part's registers, and the board's status, against the profile."""

    def __init__(self, ppg: Ppg, sensor: Sensor, checker: Checker) -> None:
        self._ppg, self._sensor, self._checker = ppg, sensor, checker
        sensor.temperature_c = _TEMPERATURES_C[ppg.sensor]
        self._steps_ma = _CURRENTS_MA[ppg.sensor]
        self._first_codes = [self._nearest_codes(each) for each in (ppg.ir_ma, ppg.red_ma)]
        self._codes = self._first_codes
        """For IR and red, the least and greatest code that would be right."""
        self._wrong_looks = 0

    def steer(self, block: Block) -> None:
        """Follow the kernels' requests: a factor moves a current by one step at least."""
        for word in (word for kind, _, word in block.events if kind == events.LED_CURRENT):
            factors = (word & 0xFF, word >> 8 & 0xFF)
            self._codes = [
                self._scaled(codes, factor) if factor else first
                for codes, factor, first in zip(
                    self._codes, factors, self._first_codes, strict=True
                )
            ]

    def look(self, now_s: float) -> str | None:
        """Give a sentence once something has been wrong for too long."""
        wrong = next(self._differences(), None)
        self._wrong_looks = self._wrong_looks + 1 if wrong else 0
        return f"At {now_s:.1f} s, {wrong}." if self._wrong_looks >= _PATIENCE else None

    def _differences(self) -> Iterator[str]:
        ppg, sensor, status = self._ppg, self._sensor, self._checker.status
        if (setup := sensor.setup) is None or sorted(setup.words) != sorted((RED, IR)):
            yield "the registers do not have the part sample red and IR light"
            return
        averaging = ppg.averaging if ppg.sensor == "max30102" else 1
        settings = [
            ("fs_hz", setup.rate_hz / setup.averaged, ppg.fs_hz),
            ("averaging", setup.averaged, averaging),
        ]
        if ppg.sensor == "max30102":
            settings.append(("range_na", 2048 << (sensor.peek("SPO2_CONFIG") >> 5), ppg.range_na))
        elif not sensor.peek("SPO2_CONFIG") & 0x40:
            yield "SPO2_HI_RES_EN is not set"
        for key, found, wanted in settings:
            if found != wanted:
                yield f"the registers give {key} = {found:g}, and the profile has {wanted}"
        if not sensor.longest_pulse:
            yield "the registers give a shorter LED pulse than the rate allows"
        by_word = dict(zip(setup.words, setup.currents_ma, strict=True))
        currents_ma = [by_word[word] for word in ((RED, IR) if ppg.swap_leds else (IR, RED))]
        for led, found_ma, (low, high) in zip(("IR", "red"), currents_ma, self._codes, strict=True):
            if not self._steps_ma[low] - 0.01 < found_ma < self._steps_ma[high] + 0.01:
                wanted_ma = self._steps_ma[low]
                yield f"the registers give the {led} LED {found_ma:.1f} mA, not {wanted_ma:.1f}"
        if not status or (status.state, status.part_id) != (protocol.SENSOR_OK, sensor.part_id):
            yield "the board does not report a working sensor of this part"
        elif not np.allclose((status.ir_ma, status.red_ma), currents_ma, rtol=0, atol=0.11):
            yield f"the board reports {status.ir_ma} and {status.red_ma} mA, unlike the registers"
        elif status.temperature_c != sensor.temperature_c:
            yield f"the board reports {status.temperature_c} °C for {sensor.temperature_c}"

    def _nearest_codes(self, current_ma: float, slack_ma: float = 0) -> tuple[int, int]:
        # A board counts in 0.2 mA, which the MAX30100's steps do not all fall on.
        slack_ma += 0.101 if self._ppg.sensor == "max30100" else 0.001
        distances = np.abs(self._steps_ma[:, None] - [current_ma - slack_ma, current_ma + slack_ma])
        low, high = distances.argmin(axis=0).tolist()
        return low, high

    def _scaled(self, codes: tuple[int, int], factor: int) -> tuple[int, int]:
        if factor == FACTOR_STEPS:
            return codes
        ends = []
        for end, code in enumerate(codes):
            # The board rounds down to 0.2 mA.
            wanted_ma = self._steps_ma[code] * factor / FACTOR_STEPS - 0.1
            wanted = self._nearest_codes(wanted_ma, 0.1)[end]
            wanted = max(wanted, code + 1) if factor > FACTOR_STEPS else min(wanted, code - 1)
            ends.append(min(max(wanted, 1), len(self._steps_ma) - 1))
        return ends[0], ends[1]
