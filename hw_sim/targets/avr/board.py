"""An emulated ATmega wired to a bench."""

from typing import Any

from ....boards import Board
from ...bench import Bench
from ..board import FirmwareCrashError, SimulatedBoard
from .analog import AnalogInput
from .chip import UDR, Chip, Watcher
from .mishaps import Mishaps
from .twi import Twi

# yasimavr has no ATmega8. The ATmega88 has the same core and memory, and moved registers.
EMULATED_AS = {"atmega8": "atmega88", "atmega328p": "atmega328p"}

# Stalls, resets and faults of the cable are looked for this often.
_SLICE_US = 10_000


class AvrBoard(SimulatedBoard):
    """Runs our own firmware, for which a reset by the watchdog outside a stall is a crash."""

    def __init__(self, bench: Bench, board: Board, program: bytes, static_bytes: int = 0) -> None:
        super().__init__(bench)
        self._board = board
        self._sizes = len(program), static_bytes
        self._cycles_per_us = board.cpu_hz // 1_000_000
        self._sent = bytearray()
        self._chip = self._wire(program)
        self._mishaps = Mishaps(bench, self._chip)
        self._cycle = self._chip.cycles.cycle
        if board.ecg:
            period_us = round(1e6 / board.ecg.fs_hz)
            self._analog = AnalogInput(
                self._chip, board.ecg.pin, period_us, bench.adc, self._now_us, self.converted
            )
        # Let it boot: bytes that come before the UART is on are lost.
        self._run_until(_SLICE_US)

    def read(self) -> bytes:
        clock, arrived = self.bench.clock, bytearray()
        end_us = clock.now_us + round(self.step_s * 1e6)
        while clock.now_us < end_us:
            until_us = min(clock.now_us + _SLICE_US, end_us)
            self._run_until(min(until_us, self._mishaps.apply() or until_us))
            arrived += self.bench.line.to_host(bytes(self._sent))
            self._sent.clear()
        return bytes(arrived)

    def write(self, data: bytes) -> None:
        if delivered := self.bench.line.to_board(data):
            self._chip.receive(delivered)

    def close(self) -> None:
        """Nothing runs between reads, so there is nothing to stop."""

    def measurements(self) -> dict[str, float]:
        flash_bytes, static_bytes = self._sizes
        stack_bytes = self._chip.stack_peak_bytes(static_bytes)
        awake_share = self._chip.awake_cycles() / self._cycle()
        samples_per_s = sum(each.fs_hz for each in (self._board.ecg, self._board.ppg) if each)
        return {
            "cycles_per_sample": round(awake_share * self._board.cpu_hz / samples_per_s),
            "cpu_percent": round(100 * awake_share, 2),
            "flash_bytes": flash_bytes,
            "ram_bytes": static_bytes + stack_bytes,
            "stack_peak_bytes": stack_bytes,
        }

    def _wire(self, program: bytes) -> Chip:
        twi = Twi(self.bench.bus, self._keep_time)
        chip = self._make_chip(program, twi.watchers)
        twi.attach(chip)
        return chip

    def _make_chip(self, program: bytes, watchers: list[Any], *own: str) -> Chip:
        serial = Watcher(UDR, lambda byte, _before: self._sent.append(byte))
        model = EMULATED_AS[self._board.chip]
        return Chip(model, self._board.cpu_hz, program, [serial, *watchers], own)

    def _now_us(self) -> int:
        return int(self._cycle()) // self._cycles_per_us

    def _keep_time(self) -> None:
        self.bench.clock.now_us = self._cycle() // self._cycles_per_us

    def _run_until(self, time_us: int) -> None:
        chip = self._chip
        chip.run_until(time_us * self._cycles_per_us)
        self._keep_time()
        if chip.crashed:
            raise FirmwareCrashError(f"the core crashed at address {chip.probe.read_pc():#x}")
        if chip.take_restart() and not self._mishaps.restarted():
            raise FirmwareCrashError("it hung, and the watchdog reset the chip")
