"""An emulated ATmega: yasimavr's core, timer, ADC, UART and watchdog, with probes of ours."""

import functools
from collections.abc import Callable
from typing import Any

from yasimavr.device_library import DeviceDescriptor, load_device_from_config
from yasimavr.device_library.builders._builders_arch_avr import AVR_BaseDevice
from yasimavr.lib import core

_SUPPLY_V = 5.0
# I/O addresses, the same on the ATmega88 and 328P.
DDRC, PORTC, TWBR, TWSR, TWDR, TWCR, UDR = 0x07, 0x08, 0x98, 0x99, 0x9B, 0x9C, 0xA6

_PERIPHERALS = (
    *("CPUINT", "RSTCTRL", "SLPCTRL", "FUSES", "NVMCTRL", "MISC", "PORTC", "PORTD"),
    *("TC1", "ADC", "VREF", "USART", "WDT"),
)
_ADC_PRESCALERS = [2, 2, 4, 8, 16, 32, 64, 128]
PAINT = b"\xc5"
_TIMER_FLAGS, _TIMER_ENABLES = map(core.reg_addr_t, (0x16, 0x4F))
_UART_FLAGS, _UART_ENABLES = map(core.reg_addr_t, (0xA0, 0xA1))
_COMPARE, _READY = 0x02, 0xA0
_JUMP_TO_ITSELF = b"\xff\xcf"
_INTERRUPTS_ON = 0x80


class Watcher(core.Peripheral):
    """Calls a function with the value, and the one before, at each write to a register."""

    def __init__(self, address: int, written: Callable[[int, int], None]) -> None:
        super().__init__(core.sim_id_t(f"W{address}"))
        self._address = address
        self._written = written

    def init(self, device: Any) -> bool:
        ready = bool(super().init(device))
        self.add_ioreg(core.reg_addr_t(self._address))
        return ready

    def ioreg_write_handler(self, _address: object, write: Any) -> None:
        self._written(write.value, write.old)


class _Meter(core.Peripheral):
    """Counts the cycles of sleep, and notes resets."""

    def __init__(self) -> None:
        super().__init__(core.sim_id_t("METER"))
        self.cycle: Callable[[], int] = int
        self.resets = 0
        self._slept = 0
        self._asleep_since: int | None = None

    def slept_cycles(self) -> int:
        since = self._asleep_since
        return self._slept + (0 if since is None else self.cycle() - since)

    def sleep(self, on: bool, _mode: object) -> None:
        now = self.cycle()
        if self._asleep_since is not None:
            self._slept += now - self._asleep_since
        self._asleep_since = now if on else None
        # A chip does not sleep through an interrupt that is already waiting, but yasimavr would.
        if on and self._interrupt_waits():
            self.device().ctlreq(core.IOCTL_CORE, core.CTLREQ_CORE_WAKEUP)

    def reset(self, _flags: int) -> None:
        self.sleep(False, None)
        self.resets += 1

    def _interrupt_waits(self) -> bool:
        read = self.read_ioreg
        return bool(
            read(_TIMER_FLAGS) & read(_TIMER_ENABLES) & _COMPARE
            or read(_UART_FLAGS) & read(_UART_ENABLES) & _READY
        )


@functools.cache
def _descriptor(model: str) -> Any:
    descriptor = DeviceDescriptor.create_from_model(model)
    # yasimavr's table lacks 64, so that for the last setting it would read past the end.
    descriptor.peripherals["ADC"].class_descriptor.config["clk_ps_factors"] = _ADC_PRESCALERS
    return descriptor


class Chip:
    """Runs a program. `watchers` stand in for peripherals, and `own` names more of yasimavr's."""

    def __init__(
        self,
        model: str,
        cpu_hz: int,
        program: bytes,
        watchers: list[Any],
        own: tuple[str, ...] = (),
        eeprom: bytes = b"",
    ) -> None:
        names = (*_PERIPHERALS, *own)

        class Device(AVR_BaseDevice):
            def arch_init(self) -> bool:
                for name in {"USART", "SPI", "TWI"}.intersection(names):
                    self._builder_.add_pin_driver_mux_configs(self, name)
                return True

        self.device = device = load_device_from_config(_descriptor(model), Device)
        device._builder_.build_peripherals(device, names)
        device.logger().set_level(core.Logger.Level.Silent)
        self._meter = _Meter()
        for peripheral in (*watchers, self._meter):
            device.attach_peripheral(peripheral)
        self._loop = core.SimLoop(device)
        self._loop.set_fast_mode(True)
        self.cycles = self._loop.cycle_manager()
        self._meter.cycle = self.cycles.cycle
        self._memory = memory = device.config().core
        self._trap = memory.flashsize - len(_JUMP_TO_ITSELF)
        self.ram_end = memory.ramend
        self._load(program, eeprom, cpu_hz)
        self.probe = core.DeviceDebugProbe(device)
        self._ram_size = memory.ramend + 1 - memory.ramstart
        self.probe.write_data(memory.ramstart, PAINT * self._ram_size)
        self._meter.resets = 0
        self._held_pc = 0

    @property
    def crashed(self) -> bool:
        """Say whether the core has stopped for good."""
        return bool(self._loop.state() == core.AbstractSimLoop.State.Done)

    @property
    def broke_down(self) -> bool:
        """Say whether it stopped at something that no program may do."""
        return bool(self.device.state() == core.Device.State.Crashed)

    def awake_cycles(self) -> int:
        """Count the cycles in which the CPU has run."""
        return int(self.cycles.cycle()) - self._meter.slept_cycles()

    def take_restart(self) -> bool:
        """Say whether the chip has been reset since this was last asked."""
        resets, self._meter.resets = self._meter.resets, 0
        return resets > 0

    def stack_peak_bytes(self, static_bytes: int) -> int:
        """Measure how far down the stack has spoilt the pattern that RAM began with."""
        start, size = self._memory.ramstart + static_bytes, self._ram_size - static_bytes
        return len(bytes(self.probe.read_data(start, size)).lstrip(PAINT))

    def run_until(self, cycle: int) -> None:
        """Run on, to this cycle or a little past it."""
        if (count := cycle - self.cycles.cycle()) > 0:
            self._loop.run(count)

    def reset(self) -> None:
        """Press the reset button."""
        self.device.reset(core.Device.ResetFlag.Ext)
        self.take_restart()

    def receive(self, data: bytes) -> None:
        """Queue bytes, which reach the UART at its baud rate."""
        argument = core.ctlreq_data_t()
        argument.data = core.vardata_t(data)
        self.device.ctlreq(core.IOCTL_UART("0"), core.CTLREQ_USART_BYTES, argument)

    def hang(self) -> bool:
        """Catch the main program in an endless loop. False if an interrupt is being served."""
        if not self.probe.read_sreg() & _INTERRUPTS_ON:
            return False
        self._held_pc = self.probe.read_pc()
        self._go_to(self._trap)
        return True

    def release(self) -> bool:
        """Let the main program go on where it was. False if an interrupt is being served."""
        if self.probe.read_pc() != self._trap:
            return False
        self._go_to(self._held_pc)
        return True

    def signal_of(self, peripheral: Any) -> Any:
        """Give the signal by which one of yasimavr's peripherals tells what it does."""
        _, answer = self.device.ctlreq(peripheral, core.CTLREQ_GET_SIGNAL)
        return answer.data.value(core.Signal)

    def _go_to(self, address: int) -> None:
        self.probe.write_pc(address)
        self.device.ctlreq(core.IOCTL_CORE, core.CTLREQ_CORE_WAKEUP)

    def _load(self, program: bytes, eeprom: bytes, cpu_hz: int) -> None:
        flash = program.ljust(self._trap, b"\xff") + _JUMP_TO_ITSELF
        firmware = core.Firmware()
        firmware.frequency, firmware.vcc = cpu_hz, _SUPPLY_V
        for area, data in ((core.Firmware.Area.Flash, flash), (core.Firmware.Area.EEPROM, eeprom)):
            if data:
                block = core.Firmware.block_view_t()
                block.bytes, block.base = data, 0
                firmware.add_block(area, block)
        self.device.load_firmware(firmware)
