"""MicroPython's `machine`, as the RP2 and ESP32 ports have it."""

from collections.abc import Callable
from typing import Any, ClassVar

from ...i2c.machine import MachineI2C
from .runtime import CALL_US, Runtime

_BUS_HZ = (1000, 1_000_000)
_BUS_CALL_US = 60  # what a transfer costs beside its time on the wire
_SHORTEST_PERIOD_US = 100


class Attached:
    """A class of the board. `attached` makes the subclass that belongs to one boot."""

    _runtime: ClassVar[Runtime]
    _pins: ClassVar[dict[Any, Any]]
    """What this boot has done to each pin: its level, or "sda" or "scl"."""


def attached(runtime: Runtime, *classes: type[Attached]) -> dict[str, type]:
    """Give the classes by name, bound to the runtime."""
    shared = {"_runtime": runtime, "_pins": {}}
    return {each.__name__: type(each.__name__, (each,), shared) for each in classes}


class Unconnected(Attached):
    """Something with nothing on its far side: it takes any call, and reads as zero."""

    def __init__(self, *_arguments: object, **_settings: object) -> None:
        self._runtime.spend()

    def __getattr__(self, name: str) -> Callable[..., int]:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._answer

    def _answer(self, *_arguments: object, **_settings: object) -> int:
        self._runtime.spend()
        return 0


class PWM(Unconnected):
    pass


class SPI(Unconnected):
    MSB, LSB = 1, 0


class Pin(Attached):
    """An input reads as it is pulled, but for the sensor's INT and the lines of the bus."""

    IN, OUT, OPEN_DRAIN, ALT = range(4)
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(self, id: Any, *arguments: Any, **settings: Any) -> None:
        self.id = getattr(id, "id", id)
        self.init(*arguments, **settings)

    def init(self, mode: int = -1, pull: int | None = -1, *, value: Any = None, **_: Any) -> None:
        if value is not None:
            self.value(value)
        elif mode != self.OUT and pull in (self.PULL_UP, self.PULL_DOWN):
            self.value(pull == self.PULL_UP)

    def value(self, level: Any = None) -> int | None:
        self._runtime.spend()
        bench, role = self._runtime.bench, self._pins.get(("role", self.id))
        if level is not None:
            if role == "scl" and level and not self._pins.get(self.id):
                bench.bus.pulse_clock()
            self._pins[self.id] = int(bool(level))
            return None
        if self.id == self._runtime.int_pin:
            return self._int_level()
        if role:
            return int(not (bench.bus.stuck if role == "sda" else bench.bus.clock_low))
        return int(self._pins.get(self.id, 0))

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self._pins.get(self.id))

    def irq(
        self, handler: Any = None, trigger: int = IRQ_FALLING | IRQ_RISING, **_: object
    ) -> None:
        level = self._int_level()

        def watch() -> None:
            nonlocal level
            while (now := self._int_level()) != level:
                level = now
                if trigger & (self.IRQ_RISING if level else self.IRQ_FALLING):
                    handler(self)

        self._runtime.pin_watchers.pop(self.id, None)
        if handler and self.id == self._runtime.int_pin:
            self._runtime.pin_watchers[self.id] = watch
            self._runtime.look_again()

    def _int_level(self) -> int:
        sensor = self._runtime.bench.sensor
        return int(not (sensor and sensor.interrupt))

    def __repr__(self) -> str:
        return f"Pin({self.id})"


class I2C(Attached, MachineI2C):
    """Every bus, on whichever pins, leads to the sensor."""

    def __init__(self, _id: object = 0, *pins: Any, **settings: Any) -> None:
        self.init(*pins, **settings)

    def init(self, scl: Any = None, sda: Any = None, *, freq: int = 400_000, **_: object) -> None:
        frequency_hz = min(max(freq, _BUS_HZ[0]), _BUS_HZ[1])
        MachineI2C.__init__(self, self._runtime.bench.bus, self._runtime.clock, frequency_hz)
        for role, pin in (("scl", scl), ("sda", sda)):
            self._pins["role", getattr(pin, "id", pin)] = role

    def deinit(self) -> None:
        pass

    def scan(self) -> list[int]:
        self._runtime.spend()
        return super().scan()

    def writeto(self, addr: int, buf: Any, stop: bool = True) -> int:
        return super().writeto(addr, as_bytes(buf), stop)

    def writeto_mem(self, addr: int, memaddr: int, buf: Any, *, addrsize: int = 8) -> None:
        super().writeto_mem(addr, memaddr, as_bytes(buf), addrsize=addrsize)

    def _start(self, address: int, read: bool) -> None:
        if self._runtime.pin_watchers:
            self._runtime.look_again()
        self._runtime.spend(_BUS_CALL_US)
        super()._start(address, read)


class SoftI2C(I2C):
    """It also has the calls that work a byte at a time."""

    _addressing = False

    def __init__(self, scl: Any, sda: Any, **settings: Any) -> None:
        self.init(scl, sda, **settings)

    def start(self) -> None:
        self._addressing = True

    def stop(self) -> None:
        self._finish(0, stop=True)

    def write(self, buf: Any) -> int:
        bus, acknowledged = self._runtime.bench.bus, 0
        self._runtime.spend(_BUS_CALL_US)
        for byte in as_bytes(buf):
            addressing, self._addressing = self._addressing, False
            if not (bus.start(byte >> 1, bool(byte & 1)) if addressing else bus.write(byte)):
                break
            acknowledged += 1
        self._finish(acknowledged, stop=False)
        return acknowledged

    def readinto(self, buf: Any, nack: bool = True) -> None:
        self._runtime.spend(_BUS_CALL_US)
        for index in range(len(buf)):
            buf[index] = self._runtime.bench.bus.read(not nack or index + 1 < len(buf))
        self._finish(len(buf), stop=False)


class ADC(Attached):
    """Every channel reads the ECG."""

    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    WIDTH_9BIT, WIDTH_10BIT, WIDTH_11BIT, WIDTH_12BIT = range(9, 13)
    CORE_TEMP = 4
    _bits = 12

    def __init__(self, *_pin: object, **_settings: object) -> None:
        pass

    init = atten = __init__

    def width(self, bits: int) -> None:
        self._bits = bits

    def read_u16(self) -> int:
        self._runtime.spend()
        code = self._runtime.observer.convert()
        return code << 4 | code >> 8

    def read(self) -> int:
        return self.read_u16() >> (16 - self._bits)

    def read_uv(self) -> int:
        return self.read_u16() * 3_300_000 // 65535


class Timer(Attached):
    ONE_SHOT, PERIODIC = range(2)

    def __init__(self, id: int = -1, **settings: Any) -> None:
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        freq: float | None = None,
        period: float = 1000,
        tick_hz: int = 1000,
        callback: Any = None,
        hard: bool = False,
    ) -> None:
        runtime = self._runtime
        period_us = max(1e6 / freq if freq else 1e6 * period / tick_hz, _SHORTEST_PERIOD_US)
        began_us = runtime.clock.now_us

        def wait() -> None:
            late_us = (runtime.clock.now_us - began_us) % period_us
            runtime.set_alarm(self, int(period_us - late_us) + 1, ring)

        def ring() -> None:
            if mode == self.PERIODIC:
                wait()
            if callback:
                callback(self)

        wait()

    def deinit(self) -> None:
        self._runtime.alarms.pop(self, None)


class WDT(Attached):
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        self._timeout_us = 1000 * timeout
        self.feed()

    def feed(self) -> None:
        self._runtime.set_alarm(WDT, self._timeout_us, self._bite)

    def _bite(self) -> None:
        self._runtime.note("watchdog")
        self._runtime.restart()


class UART(Attached):
    """The port that `print` uses too."""

    def __init__(self, *_arguments: object, **_settings: object) -> None:
        pass

    init = deinit = flush = __init__

    def write(self, data: Any) -> int:
        self._runtime.print(sent := as_bytes(data))
        return len(sent)

    def any(self) -> int:
        self._runtime.spend()
        return len(self._runtime.received)

    def read(self, count: int | None = None) -> bytes | None:
        self._runtime.spend()
        data = bytes(self._runtime.received[:count])
        del self._runtime.received[:count]
        return data or None

    def readline(self) -> bytes | None:
        return self.read(self._runtime.received.find(b"\n") + 1 or None)


class RTC(Attached):
    def datetime(self, _setting: object = None) -> tuple[int, ...]:
        self._runtime.spend()
        minutes, seconds = divmod(self._runtime.clock.now_us // 1_000_000, 60)
        return (2021, 1, 1, 4, minutes // 60 % 24, minutes % 60, seconds, 0)


def as_bytes(data: Any) -> bytes:
    """MicroPython takes a string wherever it takes a buffer, and no list."""
    return data.encode() if isinstance(data, str) else bytes(memoryview(data))


def members(runtime: Runtime) -> dict[str, Any]:
    """Give what the module holds."""

    def disable_irq() -> bool:
        was_masked, runtime.masked = runtime.masked, True
        return was_masked

    def enable_irq(was_masked: bool = False) -> None:
        runtime.masked = was_masked
        runtime.look_again()

    def lightsleep(milliseconds: float = 1) -> None:
        runtime.spend(CALL_US + int(1000 * milliseconds))

    def deepsleep(milliseconds: float = 1e12) -> None:
        runtime.power_down()
        lightsleep(milliseconds)
        runtime.restart()

    classes = attached(runtime, ADC, I2C, Pin, PWM, RTC, SoftI2C, SPI, Timer, UART, WDT)
    return classes | {
        "SoftSPI": classes["SPI"],
        "Signal": lambda pin, *_arguments, **_settings: classes["Pin"](pin),
        "disable_irq": disable_irq,
        "enable_irq": enable_irq,
        "freq": lambda hz=None: None if hz else 125_000_000,
        "unique_id": lambda: b"dicrotic",
        "reset_cause": lambda: 1,
        "PWRON_RESET": 1,
        "WDT_RESET": 3,
        "DEEPSLEEP_RESET": 4,
        **dict.fromkeys(("idle", "lightsleep", "sleep"), lightsleep),
        **dict.fromkeys(("reset", "soft_reset"), runtime.restart),
        "deepsleep": deepsleep,
    }
