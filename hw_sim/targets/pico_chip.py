"""An RP2040 under rp2040py, run by hand in slices of simulated time, with its USB console."""

import math
from pathlib import Path

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.simulator import Simulator
from rp2040py.usb.cdc import USBCDC

CYCLE_NS = 8
SLICE_NS = 1_000_000
_PIO_STEPS_A_CYCLE = 256


class _Silence:
    """Stands in for the emulator's logger, which remarks on every register that it lacks."""

    def debug(self, _component: str, _message: str) -> None:
        pass

    info = warning = error = debug


class Chip:
    """Boots a .uf2 image. The same calls always give the same run."""

    def __init__(self, image: Path) -> None:
        self._simulator = Simulator()
        self.mcu = mcu = self._simulator.rp2040
        mcu.logger = _Silence()
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(image, mcu)
        mcu.watchdog.on_watchdog_trigger = self.reset
        self.console = Console(mcu.usb_ctrl)
        self._slice_end = mcu.clock.create_alarm(self._end_slice)
        mcu.leave_reset()

    @property
    def now_ns(self) -> int:
        """Give the time since the power came on."""
        return round(self.mcu.clock.nanos)

    @property
    def busy_cycles(self) -> int:
        """Count the cycles in which the core was awake."""
        return int(self.mcu.core.cycles)

    def reset(self) -> None:
        """Restart, as the RUN pin does. The flash keeps its files."""
        self.mcu.enter_reset()
        self.mcu.leave_reset()
        self.console.disconnect()

    def run_slice(self) -> None:
        """Run for a millisecond at most."""
        self._begin_slice()
        while not self._simulator.stopped:
            execute_batch(self._simulator, 1)

    def run_slice_stalled(self) -> None:
        """Run a slice in which interrupts are served and the main program stands still."""
        self._begin_slice()
        core, clock = self.mcu.core, self.mcu.clock
        running = [pio for pio in self.mcu.pio if not pio.stopped]
        while not self._simulator.stopped:
            wanted = core.ipsr or core.pm or core.pending_interrupts & core.enabled_interrupts
            if wanted and not core.waiting:
                cycles = core.execute_instruction()
            else:
                cycles = max(math.ceil(clock.nanos_to_next_alarm / CYCLE_NS), 1)
            clock.tick(cycles * CYCLE_NS)
            for pio in running:
                pio.advance(cycles)

    def _begin_slice(self) -> None:
        """End it when a state machine is due: a sleeping core jumps from alarm to alarm."""
        waits_ns = [
            math.ceil((pio.next_due_fp - pio.cycle_fp) / _PIO_STEPS_A_CYCLE) * CYCLE_NS
            for pio in self.mcu.pio
            if not pio.stopped
        ]
        self._slice_end.schedule(max(min([SLICE_NS, *waits_ns]), CYCLE_NS))
        self._simulator.stopped = False

    def _end_slice(self) -> None:
        self._simulator.stopped = True


class Console:
    """The host's side of the USB serial port."""

    def __init__(self, usb: object) -> None:
        self._cdc = cdc = USBCDC(usb)
        self.received = bytearray()
        self.connected = False
        self._unsent = bytearray()
        self._open_read: tuple[int, int] | None = None
        self._serve_control_read = cdc.usb.on_endpoint_read
        cdc.usb.on_endpoint_read = self._note_read
        cdc.on_serial_data = self.received.extend
        cdc.on_device_connected = self._connect

    def send(self, data: bytes) -> None:
        """Queue bytes for the chip. They are lost while it is off the bus."""
        if self.connected:
            self._unsent += data
            self._answer_read()

    def take(self) -> bytes:
        """Give what the chip has written since the last call."""
        data = bytes(self.received)
        self.received.clear()
        return data

    def disconnect(self) -> None:
        """Note that the chip has left the bus."""
        self.connected = False
        self._open_read = None
        self._unsent.clear()

    def _connect(self) -> None:
        self.connected = True

    def _note_read(self, endpoint: int, size: int) -> None:
        """Leave a read open until there is data, as a real host does.

        rp2040py's own answers at once with nothing, which keeps the core busy with interrupts.
        """
        if endpoint == 0:
            self._serve_control_read(endpoint, size)
        else:
            self._open_read = endpoint, size
            self._answer_read()

    def _answer_read(self) -> None:
        if self._open_read and self._unsent:
            (endpoint, size), self._open_read = self._open_read, None
            self._cdc.usb.endpoint_read_done(endpoint, self._unsent[:size])
            del self._unsent[:size]
