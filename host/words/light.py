"""Read the contact, LED and oximetry words that a board reports."""

from dataclasses import dataclass

from ..firmware.chains import with_contact, with_led, with_oximetry


@dataclass(frozen=True)
class Contact:
    """What the sensor sees, until the next such report."""

    finger: bool
    ir_clipped: bool
    red_clipped: bool


@dataclass(frozen=True)
class LedRequest:
    """Factors asked of the LED currents: 1 keeps one, and None restores the profile's."""

    ir_factor: float | None
    red_factor: float | None


@dataclass(frozen=True)
class Oximetry:
    """The mean of four good beats. Show `CAUTION` beside the SpO2."""

    spo2_percent: float
    perfusion_percent: float
    """The IR pulse's height over its level."""
    ratio: float
    """R, the red perfusion over the IR one, from which a calibration is fitted."""


def decode_contact(word: int) -> Contact:
    """Read the word of an `events.CONTACT`."""
    flags = (with_contact.FINGER, with_contact.IR_CLIPPED, with_contact.RED_CLIPPED)
    return Contact(*(bool(word & flag) for flag in flags))


def decode_led_request(word: int) -> LedRequest:
    """Read the word of an `events.LED_CURRENT`."""
    steps = (int(word) & 0xFF, int(word) >> 8 & 0xFF)
    return LedRequest(
        *(None if step == with_led.RESTORE else step / with_led.FACTOR_STEPS for step in steps)
    )


def decode_oximetry(word: int) -> Oximetry:
    """Read the word of an `events.OXIMETRY`."""
    fields = (with_oximetry.SPO2_PERCENT, with_oximetry.PERFUSION_PERCENT, with_oximetry.RATIO)
    return Oximetry(*((int(word) >> shift & mask) / steps for shift, mask, steps in fields))
