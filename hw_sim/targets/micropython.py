"""The `micropython` target: the firmware in the real 32-bit interpreter, on a bench.

The interpreter runs in a thread that takes turns with the caller, so a run is repeatable.
"""

import threading
from pathlib import Path
from queue import SimpleQueue

import numpy as np

from ..bench import Bench
from . import interpreter
from .board import FirmwareCrashError, SimulatedBoard
from .guest import layout

_STAND_INS = """
import micropython, sys
from guest import console, layout, machine, mailbox, rp2, utime
sys.modules.update(machine=machine, rp2=rp2, utime=utime, time=utime, select=console, sys=console)
"""
_ENTRY = """
mailbox.call(layout.READ_LINES)
from firmware.main import run
try:
    run({config!r})
finally:
    micropython.heap_unlock()
"""
# Both tick counters wrap a few seconds after boot, so that every run crosses the wrap.
_TICKS_AT_BOOT_US = 1000 * (layout.TICKS_MASK + 1) - 5_000_000
_PATIENCE_S = 20
_WAITS = (layout.SLEEP, layout.WAIT_FOR_INPUT)


def rehearse(code: str, firmware: Path) -> str:
    """Run `code` beside the firmware, with nothing on the pins. Return what it printed."""
    return interpreter.run(_STAND_INS + code, _sources(firmware), patience_s=_PATIENCE_S)


def _sources(firmware: Path) -> dict[str, str]:
    return {
        **interpreter.package_sources(firmware),
        **interpreter.package_sources(Path(__file__).parent / "guest", "guest"),
    }


class MicroPythonBoard(SimulatedBoard):
    """Runs `firmware.main.run(config)` with the heap locked. Computing takes no simulated time."""

    def __init__(self, bench: Bench, firmware: Path, config: dict) -> None:
        super().__init__(bench)
        self._entry = _STAND_INS + _ENTRY.format(config=config)
        self._sources = _sources(firmware)
        self._adc_bits = config.get("adc", {}).get("bits", 16)
        self._to_board = bytearray()
        self._to_host = bytearray()
        self._turn_ends_us = 0
        self._boot_us = 0
        self._timer_hz = self._timer_began_us = self._ticks_done = self._full_batches = 0
        self._go: SimpleQueue[bool] = SimpleQueue()
        self._paused: SimpleQueue[BaseException | None] = SimpleQueue()
        self._running = True
        self._resetting = False
        self._thread = threading.Thread(target=self._power, daemon=True)
        self._thread.start()

    def read(self) -> bytes:
        if not self._thread.is_alive():
            raise FirmwareCrashError("the board is off")
        self._turn_ends_us = self.bench.clock.now_us + round(self.step_s * 1e6)
        self._go.put(True)
        if failure := self._paused.get():
            self._thread.join()
            raise failure
        arrived = bytes(self._to_host)
        self._to_host.clear()
        return arrived

    def write(self, data: bytes) -> None:
        self._to_board += self.bench.line.to_board(data)
        del self._to_board[layout.INPUT_CAPACITY :]

    def close(self) -> None:
        self._go.put(False)
        self._thread.join()

    def _power(self) -> None:
        self._running = self._go.get()
        try:
            while self._running:
                self._boot_us = self.bench.clock.now_us
                self._timer_hz = self._ticks_done = 0
                self._resetting = False
                interpreter.run(self._entry, self._sources, self._serve, _PATIENCE_S)
                if self._running and not self._resetting:
                    raise FirmwareCrashError("the main loop ended")
        except interpreter.GuestError as error:
            self._paused.put(FirmwareCrashError(str(error)))
        except BaseException as error:
            self._paused.put(error)

    def _serve(self, memory: memoryview, address: int) -> bool:
        """Answer one request of the guest. Return False to switch it off or reset it."""
        data = memory[address : address + layout.BYTE_COUNT]
        words = data.cast("i")
        request, argument, size = words[: layout.RESULT].tolist()
        clock = self.bench.clock
        if words[layout.OUTPUT_SIZE] or request in _WAITS:
            self._send_output(words, data)
        if request in _WAITS:
            self._wait(clock.now_us + argument, request == layout.WAIT_FOR_INPUT)
        while self._running and (stall_end_us := self.bench.stall_end_us()) > clock.now_us:
            self._wait(stall_end_us, False)
        if request in _WAITS:
            self._deliver_input(words, data)
            self._deliver_ticks(words)
            self._resetting = self.bench.take_reset()
        elif request == layout.READ_LINES:
            words[layout.RESULT] = not self.bench.bus.stuck
        elif request == layout.PULSE_CLOCK:
            self.bench.bus.pulse_clock()
        elif request == layout.SET_TIMER:
            self._timer_hz, self._timer_began_us, self._ticks_done = argument, clock.now_us, 0
        else:
            buffer = data[layout.I2C_DATA : layout.I2C_DATA + size]
            words[layout.RESULT] = self._transfer(request, *divmod(argument, 256), buffer)
        board_us = clock.now_us - self._boot_us + _TICKS_AT_BOOT_US
        words[layout.NOW_US] = board_us & layout.TICKS_MASK
        words[layout.NOW_MS] = board_us // 1000 & layout.TICKS_MASK
        return self._running and not self._resetting

    def _transfer(self, request: int, address: int, register: int, buffer: memoryview) -> int:
        try:
            if request == layout.I2C_READ:
                buffer[:] = self.bench.i2c.readfrom_mem(address, register, len(buffer))
            else:
                self.bench.i2c.writeto_mem(address, register, bytes(buffer))
        except OSError:
            return 1
        return 0

    def _send_output(self, words: memoryview, data: memoryview) -> None:
        sent = bytes(data[layout.OUTPUT : layout.OUTPUT + words[layout.OUTPUT_SIZE]])
        words[layout.OUTPUT_SIZE] = 0
        self._to_host += self.bench.line.to_host(sent)

    def _wait(self, wakes_us: int, for_input: bool) -> None:
        """Pass the time, handing over to the caller whenever its turn comes."""
        clock = self.bench.clock
        while self._running and not (for_input and self._to_board):
            # An idle board hands over its answer at once, so that injection is not slowed.
            answered = for_input and self._to_host
            if not answered:
                clock.now_us = max(clock.now_us, min(wakes_us, self._turn_ends_us))
                if clock.now_us < self._turn_ends_us:
                    break
            self._paused.put(None)
            self._running = self._go.get()

    def _deliver_input(self, words: memoryview, data: memoryview) -> None:
        waiting = words[layout.INPUT_SIZE]
        arrived = self._to_board[: layout.INPUT_CAPACITY - waiting]
        del self._to_board[: len(arrived)]
        data[layout.INPUT + waiting : layout.INPUT + waiting + len(arrived)] = arrived
        words[layout.INPUT_SIZE] = waiting + len(arrived)

    def _deliver_ticks(self, words: memoryview) -> None:
        most = layout.MOST_TICKS
        due = (self.bench.clock.now_us - self._timer_began_us) * self._timer_hz // 1_000_000
        self._full_batches = self._full_batches + 1 if words[layout.TICK_COUNT] == most else 0
        if self._full_batches >= 2:
            # Deep in a stall the firmware's ring is full, and further ticks would do nothing.
            self._ticks_done = max(self._ticks_done, due - most + 1)
        count = words[layout.TICK_COUNT] = min(due - self._ticks_done, most)
        if not count:
            return
        ticks = np.arange(self._ticks_done + 1, self._ticks_done + 1 + count)
        self._ticks_done += count
        times_us = self._timer_began_us + ticks * 1_000_000 // self._timer_hz
        codes = self.bench.adc.codes(times_us).astype(np.int64)
        self.converted.extend(zip(times_us.tolist(), codes.tolist(), strict=True))
        shared = np.frombuffer(words, np.int32)
        stamps = (times_us + (_TICKS_AT_BOOT_US - self._boot_us)) & layout.TICKS_MASK
        shared[layout.TICK_TIMES : layout.TICK_TIMES + count] = stamps
        # Like a real port, fill the low bits with the high ones.
        spread = codes << (16 - self._adc_bits) | codes >> (2 * self._adc_bits - 16)
        shared[layout.TICK_VALUES : layout.TICK_VALUES + count] = spread
