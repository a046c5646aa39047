"""The simulated bench: a subject, register-level sensors, their buses, and faults."""

from ..type_checks import explain_wrong_types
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
from .subject_settings import SubjectSettings

__all__ = [
    "FAULT_NAMES",
    "Bench",
    "EmptyFifoError",
    "Fault",
    "OpenPoints",
    "RecordedSubject",
    "Source",
    "Subject",
    "SubjectSettings",
    "Trace",
    "TraceMismatchError",
    "Transfer",
    "parse_fault",
    "random_schedule",
]

explain_wrong_types(__name__)
