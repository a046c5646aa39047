"""A sensor's status in plain words."""

from ..firmware import protocol
from ..firmware.drivers.parts import PARTS
from .frames import Status


def part_name(status: Status) -> str | None:
    """Name the part that answered, if it is one that we know."""
    return next((part.name for part in PARTS if part.part_id == status.part_id), None)


def sensor_trouble(status: Status) -> str | None:
    """Say what is wrong with the PPG sensor and what to do, or None if nothing is."""
    return {
        protocol.NO_ANSWER: "Nothing answers at I²C address 0x57; check the sensor's power, "
        "SDA and SCL. On an RCWL-0530 board, move the pull-ups from 1.8 V to 3.3 V.",
        protocol.BUS_STUCK: "An I²C line stays low. On an RCWL-0530 board the pull-ups go to "
        "1.8 V: move them to 3.3 V. Otherwise look for a short.",
        protocol.UNKNOWN_PART: f"The sensor's part ID is 0x{status.part_id:02X}, not 0x11 "
        "(MAX30100) or 0x15 (MAX30102); check which chip the module carries.",
        protocol.RATE_UNSUPPORTED: f"The {part_name(status)} cannot sample at the profile's "
        "rate; set ppg.sensor to this part and choose one of its rates.",
        protocol.SETTINGS_REFUSED: "The sensor did not keep its settings; check its supply.",
    }.get(status.state)
