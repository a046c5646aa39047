"""What a profile holds. Each field is a key of the TOML file, and its rule stands beside it."""

from dataclasses import dataclass, field
from typing import Any

FORMAT = 1


@dataclass(frozen=True)
class Chip:
    """What differs between microcontrollers."""

    family: str
    adc_bits: int
    adc_pins: tuple[int, ...]
    pin_count: int


CHIPS = {
    "rp2040": Chip("micropython", 12, (26, 27, 28, 29), 30),
    "esp32": Chip("micropython", 12, (32, 33, 34, 35, 36, 37, 38, 39), 40),
    "esp32c3": Chip("micropython", 12, (0, 1, 2, 3, 4), 22),
    "atmega328p": Chip("avr", 10, (0, 1, 2, 3, 6, 7), 20),
    "atmega8": Chip("avr", 10, (0, 1, 2, 3), 20),
}


def _between(low: float, high: float, **default: Any) -> Any:
    return field(metadata={"range": (low, high)}, **default)


def _one_of(*choices: object, **default: Any) -> Any:
    return field(metadata={"choices": choices}, **default)


@dataclass(frozen=True)
class Ppg:
    """The pulse sensor. The firmware finds the part itself; `sensor` is the one simulated."""

    fs_hz: int = _between(25, 1000)
    sda: int = _between(0, 48)
    scl: int = _between(0, 48)
    i2c_bus: int = _one_of(0, 1, default=0)
    i2c_hz: int = _between(50_000, 400_000, default=400_000)
    sensor: str = _one_of("max30100", "max30102", default="max30100")
    ir_ma: float = _between(0.2, 51, default=20.8)
    red_ma: float = _between(0.2, 51, default=20.8)
    swap_leds: bool = False
    averaging: int = _one_of(1, 2, 4, 8, 16, 32, default=1)
    range_na: int = _one_of(2048, 4096, 8192, 16384, default=16384)
    detector: str = "default"
    features: tuple[str, ...] = _one_of("contact", "led", "oximetry", "hrv", default=())
    finger_counts: int = _between(1024, 65_536, default=8192)
    spo2_calibration: tuple[float, ...] = _between(-300, 300, default=(110.0, -25.0, 0.0))


@dataclass(frozen=True)
class Ecg:
    """An analogue ECG front end on an ADC pin."""

    fs_hz: int = _between(100, 1000)
    pin: int = _between(0, 48)
    detector: str = "default"
    features: tuple[str, ...] = _one_of("hrv", "classes", default=())
    model: str = ""


@dataclass(frozen=True)
class Link:
    """The serial link. A baud rate of 0 is the chip's own USB."""

    baud: int = _between(0, 2_000_000, default=0)
    bootloader_baud: int = _between(1200, 1_000_000, default=115_200)


@dataclass(frozen=True)
class Budget:
    """What a build may use; 0 is no limit."""

    flash_bytes: int = _between(0, 2**24, default=0)
    ram_bytes: int = _between(0, 2**24, default=0)
    cpu_percent: float = _between(0, 100, default=0.0)


@dataclass(frozen=True)
class Board:
    """One board profile."""

    name: str
    chip: str = _one_of(*CHIPS)
    cpu_hz: int = _between(1_000_000, 400_000_000, default=16_000_000)
    arrival_time: bool = False
    ppg: Ppg | None = None
    ecg: Ecg | None = None
    link: Link = Link()
    budget: Budget = Budget()

    @property
    def family(self) -> str:
        """Say which firmware it runs: "micropython" or "avr"."""
        return CHIPS[self.chip].family

    @property
    def adc_bits(self) -> int:
        """Give the resolution of the ECG input."""
        return CHIPS[self.chip].adc_bits
