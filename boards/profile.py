"""What a profile holds. Each field is a key of the TOML file, and its rule stands beside it."""

from dataclasses import dataclass, field
from typing import Any

from .chips import CHIPS, Chip

FORMAT = 2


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
    features: tuple[str, ...] = _one_of("contact", "led", "oximetry", "hrv", "state", default=())
    finger_counts: int = _between(1024, 65_536, default=8192)
    spo2_calibration: tuple[float, ...] = _between(-300, 300, default=(110.0, -25.0, 0.0))


@dataclass(frozen=True)
class Ecg:
    """An analogue ECG front end on an ADC pin."""

    fs_hz: int = _between(100, 1000)
    pin: int = _between(0, 48)
    detector: str = "default"
    features: tuple[str, ...] = _one_of("hrv", "classes", "state", default=())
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
    format: int = 1
    """A profile that names no format is from before there was a second one."""
    free_pins: tuple[int, ...] = _between(0, 48, default=())

    @property
    def facts(self) -> Chip:
        """Give its row in the table of chips."""
        return CHIPS[self.chip]

    @property
    def family(self) -> str:
        """Say which firmware it runs: "micropython" or "avr"."""
        return self.facts.family

    @property
    def adc_bits(self) -> int:
        """Give the resolution of the ECG input."""
        return self.facts.adc_bits
