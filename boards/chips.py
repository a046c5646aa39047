"""The one table of chips: what the tools and the simulator need to know of each.

The facts come from the makers' datasheets and from MicroPython's ports (master, 1c3c201149).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

FRONT_END_MV = 3300
"""The supply of the ECG front end, whose output swings from 0 to this."""

_RP2_USB = (0x2E8A,)
_ESPRESSIF_USB = (0x303A,)
_ARDUINO_USB = (0x2341, 0x2A03)
# WCH, FTDI, Silicon Labs and Prolific.
_BRIDGES = (0x1A86, 0x0403, 0x10C4, 0x067B)


@dataclass(frozen=True)
class Chip:
    """A microcontroller, as its usual board wires it."""

    mcu: str
    """The silicon, as MicroPython or avrdude names it, in lower case and without hyphens."""
    port: str
    """MicroPython's port, "rp2" or "esp32"; or "avr" for the C firmware."""
    profile: str
    """The shipped profile for it."""
    pins: tuple[int, ...]
    reserved_pins: Mapping[int, str]
    """What each of these pins belongs to."""
    adc_pins: tuple[int, ...]
    usb_ids: tuple[int, ...]
    """The vendors of its USB port. Products differ from board to board, so they are not held."""
    ram_bytes: int
    """An ATmega's RAM, or the heap that MicroPython's usual build leaves for Python."""
    clock_hz: int = 0
    """The speed at which MicroPython starts it."""
    architecture: str = ""
    """What mpy-cross calls its machine code."""
    input_only_pins: tuple[int, ...] = ()
    i2c_buses: int = 2
    adc_bits: int = 12
    adc_full_scale_mv: int = 3300
    adc_usable_mv: tuple[int, int] = (0, 3300)
    """Outside this range the ADC no longer follows its input."""
    own_usb: bool = False
    console_baud: int = 0
    """The speed of a UART that every byte of the console passes through, even beside USB."""
    flash_bytes: int = 0
    """An ATmega's whole flash, bootloader included."""

    @property
    def family(self) -> str:
        """Say which firmware it runs: "micropython" or "avr"."""
        return "avr" if self.port == "avr" else "micropython"

    @property
    def ecg_rails(self) -> tuple[int, int]:
        """Give the lowest and highest ADC code at which the ECG is not yet clipped."""
        low_mv, high_mv = self.adc_usable_mv[0], min(self.adc_usable_mv[1], FRONT_END_MV)
        top = 2**self.adc_bits - 1
        return top * low_mv // self.adc_full_scale_mv, top * high_mv // self.adc_full_scale_mv


def _belong(role: str, *pins: int) -> dict[int, str]:
    return dict.fromkeys(pins, role)


_PICO = Chip(
    mcu="rp2040",
    port="rp2",
    profile="pico",
    architecture="armv6m",
    clock_hz=125_000_000,
    pins=tuple(range(30)),
    reserved_pins={23: "the regulator", 24: "USB", 25: "the LED", 29: "the supply (VSYS)"},
    adc_pins=(26, 27, 28, 29),
    usb_ids=_RP2_USB,
    own_usb=True,
    ram_bytes=233_000,
)
_ESP32 = Chip(
    mcu="esp32",
    port="esp32",
    profile="esp32",
    architecture="xtensawin",
    clock_hz=160_000_000,
    pins=(*range(24), 25, 26, 27, *range(32, 40)),
    reserved_pins=_belong("the console", 1, 3) | _belong("the flash", *range(6, 12)),
    input_only_pins=tuple(range(34, 40)),
    adc_pins=tuple(range(32, 40)),
    adc_full_scale_mv=3100,
    adc_usable_mv=(150, 2450),
    usb_ids=_BRIDGES,
    console_baud=115_200,
    ram_bytes=166_000,
)
_ATMEGA328P = Chip(
    mcu="atmega328p",
    port="avr",
    profile="uno",
    pins=tuple(range(20)),
    reserved_pins=_belong("the console", 0, 1),
    i2c_buses=1,
    adc_pins=(0, 1, 2, 3, 6, 7),
    adc_bits=10,
    adc_full_scale_mv=5000,
    adc_usable_mv=(0, 5000),
    usb_ids=_ARDUINO_USB + _BRIDGES,
    flash_bytes=32_768,
    ram_bytes=2048,
)

CHIPS = {
    "rp2040": _PICO,
    # A Pico W: its radio takes four pins and some of the heap.
    "rp2040w": replace(
        _PICO,
        profile="pico-w",
        reserved_pins=_belong("the radio", 23, 24, 25, 29),
        ram_bytes=205_440,
    ),
    # The heap is that of a Pico 2 W, so that the one profile serves both boards.
    "rp2350": replace(
        _PICO,
        mcu="rp2350",
        profile="pico2",
        architecture="armv7emsp",
        clock_hz=150_000_000,
        ram_bytes=430_000,
    ),
    "esp32": _ESP32,
    "esp32s3": replace(
        _ESP32,
        mcu="esp32s3",
        profile="esp32-s3",
        pins=(*range(22), *range(26, 49)),
        # Modules with octal memory use 33 to 37 as well.
        reserved_pins=_belong("USB", 19, 20)
        | _belong("the flash", *range(26, 38))
        | _belong("the console", 43, 44),
        input_only_pins=(),
        adc_pins=tuple(range(1, 11)),
        adc_usable_mv=(0, 3100),
        usb_ids=_ESPRESSIF_USB + _BRIDGES,
        own_usb=True,
        ram_bytes=230_000,
    ),
    "esp32c3": replace(
        _ESP32,
        mcu="esp32c3",
        profile="esp32-c3",
        architecture="rv32imc",
        pins=tuple(range(22)),
        reserved_pins=_belong("the flash", *range(11, 18))
        | _belong("USB", 18, 19)
        | _belong("the console", 20, 21),
        input_only_pins=(),
        i2c_buses=1,
        adc_pins=(0, 1, 2, 3, 4),
        adc_usable_mv=(0, 2500),
        usb_ids=_ESPRESSIF_USB + _BRIDGES,
        own_usb=True,
        ram_bytes=178_000,
    ),
    "atmega328p": _ATMEGA328P,
    "atmega8": replace(
        _ATMEGA328P,
        mcu="atmega8",
        profile="atmega8",
        adc_pins=(0, 1, 2, 3),
        flash_bytes=8192,
        ram_bytes=1024,
    ),
}
