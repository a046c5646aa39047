"""The sensor models by name."""

from .max30100 import Max30100
from .max30102 import Max30102
from .sensor import Sensor

PARTS: dict[str, type[Sensor]] = {"max30100": Max30100, "max30102": Max30102}
