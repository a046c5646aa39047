"""SpO2 and perfusion from red and infrared light, and the words that a board reports."""

from ..type_checks import explain_wrong_types
from ..words.light import (
    Contact,
    LedRequest,
    Oximetry,
    decode_contact,
    decode_led_request,
    decode_oximetry,
)
from .calibration import CAUTION, Calibration, fit_calibration
from .measuring import light_channels, measure_oximetry
from .stream import OximetryStream
from .trend import OximetryTrend

__all__ = [
    "CAUTION",
    "Calibration",
    "Contact",
    "LedRequest",
    "Oximetry",
    "OximetryStream",
    "OximetryTrend",
    "decode_contact",
    "decode_led_request",
    "decode_oximetry",
    "fit_calibration",
    "light_channels",
    "measure_oximetry",
]

explain_wrong_types(__name__)
