"""The `micropython` target: the firmware in the real 32-bit interpreter, on a bench.

The interpreter runs in a thread that takes turns with the caller, so a run is repeatable.
"""

import math
import threading
from pathlib import Path, PurePosixPath
from queue import SimpleQueue

import numpy as np

from ...boards import CHIPS
from ..bench import Bench
from . import interpreter
from .board import FirmwareCrashError, SimulatedBoard
from .guest import layout
from .ports import PORTS, PeriodicTimer, Uart

_STAND_INS = """
import micropython, sys
from guest import console, gc, layout, machine, mailbox, rp2, utime
sys.modules["gc"] = gc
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
_TIME_KERNEL = """
from guest.mailbox import timed as _timed
if "{name}" in globals():
    {name} = _timed({name})
"""
# Both tick counters wrap a few seconds after boot, so that every run crosses the wrap.
_TICKS_AT_BOOT_US = 1000 * (layout.TICKS_MASK + 1) - 5_000_000
_PATIENCE_S = 20
_WAITS = (layout.SLEEP, layout.WAIT_FOR_INPUT)
_BITS_AN_I2C_BYTE = 9
_BUS_ERROR = -1


def rehearse(code: str, firmware: Path) -> str:
    """Run `code` beside the firmware, with nothing on the pins. Return what it printed."""
    return interpreter.run(_STAND_INS + code, _sources(firmware), patience_s=_PATIENCE_S)


def _sources(firmware: Path) -> dict[str, str]:
    return {
        **interpreter.package_sources(firmware),
        **interpreter.package_sources(Path(__file__).parent / "guest", "guest"),
    }


def _with_timed_kernels(sources: dict[str, str]) -> dict[str, str]:
    return sources | {
        path: text + _TIME_KERNEL.format(name=PurePosixPath(path).stem)
        for path, text in sources.items()
        if path.startswith("firmware/kernels/") and PurePosixPath(path).stem.isidentifier()
    }


class MicroPythonBoard(SimulatedBoard):
    """Runs `firmware.main.run(config)` with the heap locked, and waits as the chip's port does."""

    def __init__(self, bench: Bench, firmware: Path, config: dict) -> None:
        interpreter.require()
        super().__init__(bench)
        self._chip = chip = CHIPS[config["chip"]]
        bench.adc.connect(chip)
        self._port = port = PORTS[chip.port]
        self._meter = interpreter.Meter() if port.cycles_a_wasm_step else None
        self._uart = Uart(chip.console_baud, port.rtos_tick_us) if chip.console_baud else None
        self._entry = _STAND_INS + _ENTRY.format(config=config)
        self._sources = (
            _with_timed_kernels(_sources(firmware)) if self._meter else _sources(firmware)
        )
        self._adc_bits = config.get("adc", {}).get("bits", 16)
        self._to_board = bytearray()
        self._to_host = bytearray()
        self._turn_ends_us = 0
        self._boot_us = 0
        self._booted = False
        self._timer = PeriodicTimer()
        self._i2c_hz = self._i2c_timeout_us = self._latest_us = 0
        self.computing_us = 0
        """The simulated time that has been charged for computing."""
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

    def measurements(self) -> dict[str, float]:
        return {"ecg_jitter_us": self._latest_us} if self._latest_us else {}

    def _power(self) -> None:
        self._running = self._go.get()
        try:
            while self._running:
                self._boot_us = self.bench.clock.now_us
                self._timer = PeriodicTimer()
                self._resetting = self._booted = False
                interpreter.run(self._entry, self._sources, self._serve, _PATIENCE_S, self._meter)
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
        request, argument, size, buffer_at = words[: layout.RESULT].tolist()
        clock = self.bench.clock
        if self._meter:
            port, in_kernel = self._port, request == layout.KERNEL_RAN
            rate = port.cycles_a_kernel_step if in_kernel else port.cycles_a_wasm_step
            self._compute(self._meter.take() * rate, in_machine_code=in_kernel)
        if request in _WAITS or request == layout.PAUSE:
            self._booted = True
            self._to_host += self.bench.line.to_host(b"")
            self._wait(clock.now_us + argument, request == layout.WAIT_FOR_INPUT)
        if request not in (layout.KERNEL_RAN, layout.SEND):
            self._sit_out_stall()
        if request in _WAITS:
            self._deliver_input(words, data)
            self._deliver_ticks(words)
            self._resetting = self.bench.take_reset()
        elif request == layout.SEND:
            self._send(bytes(memory[buffer_at : buffer_at + size]))
        elif request in (layout.I2C_READ, layout.I2C_WRITE):
            buffer = memory[buffer_at : buffer_at + size]
            words[layout.RESULT] = self._transfer(request, *divmod(argument, 256), buffer)
        elif request == layout.I2C_OPEN:
            self._i2c_hz, self._i2c_timeout_us = argument, size
        elif request == layout.READ_LINES:
            words[layout.RESULT] = not self.bench.bus.stuck
        elif request == layout.PULSE_CLOCK:
            self.bench.bus.pulse_clock()
        elif request in (layout.START_TIMER, layout.START_INTERRUPT):
            scheduled = request == layout.START_TIMER and self._port.timer_is_scheduled
            self._timer = PeriodicTimer(argument, clock.now_us, scheduled)
        board_us = clock.now_us - self._boot_us + _TICKS_AT_BOOT_US
        words[layout.NOW_US] = board_us & layout.TICKS_MASK
        words[layout.NOW_MS] = board_us // 1000 & layout.TICKS_MASK
        return self._running and not self._resetting

    def _compute(self, cycles: float, in_machine_code: bool = False) -> None:
        """Start-up is free: here it compiles sources, which a board does not."""
        if self._booted and cycles:
            duration_us = round(cycles * 1e6 / self._chip.clock_hz)
            self.computing_us += duration_us
            if in_machine_code:
                self._block(self.bench.clock.now_us + duration_us)
            else:
                self.bench.clock.now_us += duration_us

    def _block(self, end_us: int) -> None:
        """Pass time in which no scheduled callback runs."""
        self._latest_us = max(self._latest_us, self._timer.hold(self.bench.clock.now_us, end_us))
        self.bench.clock.now_us = end_us

    def _sit_out_stall(self) -> None:
        clock = self.bench.clock
        while self._running and (end_us := self.bench.stall_end_us()) > clock.now_us:
            self._timer.hold(clock.now_us, end_us)
            self._wait(end_us, False)

    def _send(self, sent: bytes) -> None:
        self._compute(len(sent) * self._port.cycles_a_byte_sent)
        if self._uart:
            self._block(self._uart.write(self.bench.clock.now_us, len(sent), self._timer))
        self._to_host += self.bench.line.to_host(sent)

    def _transfer(self, request: int, address: int, register: int, buffer: memoryview) -> int:
        """Give the count of bytes moved. A transfer that outlasts its time-out is cut short."""
        bus, began_us = self.bench.bus, self.bench.clock.now_us
        deadline_us = self._port.i2c_deadline_us(began_us, self._i2c_timeout_us)
        byte_us = _BITS_AN_I2C_BYTE * 1e6 / self._i2c_hz
        reading = request == layout.I2C_READ
        # The address; for a read also the register and the address again.
        data_us = began_us + self._port.i2c_overhead_us + (3 if reading else 1) * byte_us
        in_time = min(len(buffer), max(math.floor((deadline_us - data_us) / byte_us), 0))
        moved = 0
        answered = bus.start(address, False)
        if answered and not reading:
            while moved < in_time and bus.write(buffer[moved]):
                moved += 1
        elif answered and bus.write(register) and bus.start(address, True):
            received = bus.read_burst(in_time)
            moved = len(received)
            buffer[:moved] = received
        bus.stop()
        timed_out = in_time < len(buffer) or (not answered and bus.stuck)
        self._block(deadline_us if timed_out else math.ceil(data_us + moved * byte_us))
        failed = timed_out or not answered or (reading and moved < len(buffer))
        return _BUS_ERROR if failed else moved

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
        times_us = self._timer.take(self.bench.clock.now_us, layout.MOST_TICKS)
        count = words[layout.TICK_COUNT] = len(times_us)
        if not count:
            return
        codes = self.bench.adc.codes(times_us).astype(np.int64)
        self.converted.extend(zip(times_us.tolist(), codes.tolist(), strict=True))
        shared = np.frombuffer(words, np.int32)
        stamps = (times_us + (_TICKS_AT_BOOT_US - self._boot_us)) & layout.TICKS_MASK
        shared[layout.TICK_TIMES : layout.TICK_TIMES + count] = stamps
        # Like a real port, fill the low bits with the high ones.
        spread = codes << (16 - self._adc_bits) | codes >> (2 * self._adc_bits - 16)
        shared[layout.TICK_VALUES : layout.TICK_VALUES + count] = spread
