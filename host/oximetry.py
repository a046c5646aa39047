"""Contact, LED control and oximetry."""

from .words.light import (
    Contact,
    LedRequest,
    Oximetry,
    decode_contact,
    decode_led_request,
    decode_oximetry,
)

__all__ = [
    "CAUTION",
    "Contact",
    "LedRequest",
    "Oximetry",
    "decode_contact",
    "decode_led_request",
    "decode_oximetry",
]

CAUTION = (
    "SpO2 is uncalibrated and was checked on a simulated subject only, never on people; "
    "this is not a medical device."
)
