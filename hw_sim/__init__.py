"""The simulated bench: a subject, register-level sensors, their buses, and faults."""

from .bench import Bench
from .faults import FAULT_NAMES, Fault, parse_fault, random_schedule
from .i2c.playback import TraceMismatchError
from .i2c.trace import Trace
from .i2c.transfer import Transfer
from .recorded import RecordedSubject
from .sensors.fifo import EmptyFifoError
from .sensors.open_points import OpenPoints
from .source import Source
from .subject import Subject

__all__ = [
    "FAULT_NAMES",
    "Bench",
    "EmptyFifoError",
    "Fault",
    "OpenPoints",
    "RecordedSubject",
    "Source",
    "Subject",
    "Trace",
    "TraceMismatchError",
    "Transfer",
    "parse_fault",
    "random_schedule",
]
