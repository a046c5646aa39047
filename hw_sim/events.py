"""What the bench notices of a driver's conduct, and a real board would keep to itself."""

from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    # The sensor
    "taken",  # samples read from the FIFO
    "lost",  # samples that a full FIFO dropped or overwrote
    "empty",  # reads of an empty FIFO
    "clamped",  # samples made at a lowered rate; the detail is the rates asked for and given
    "clipped",  # samples at the top of the range; the detail is the colour
    "wrote",  # a value other than zero; the detail is the register
    "identified",  # reads of the part ID
    # The bus; the detail is the address
    "other part",
    "absent part",
    # The microcontroller
    "stack",
    "watchdog",
    "crashed",  # the detail says how
    "blocked",  # a script is inside one call that does not return
    "finished",
]


@dataclass(slots=True)
class Event:
    """Something that happened `count` times, from `first_us` to `last_us`."""

    kind: Kind
    detail: Any
    first_us: int
    last_us: int
    count: int


class Events:
    """Holds one event for each kind and detail, so it stays small if nobody collects them."""

    def __init__(self) -> None:
        self._events: dict[tuple[Kind, Any], Event] = {}

    def note(self, kind: Kind, time_us: int, count: int = 1, detail: Any = None) -> None:
        if event := self._events.get((kind, detail)):
            event.last_us = time_us
            event.count += count
        else:
            self._events[kind, detail] = Event(kind, detail, time_us, time_us, count)

    def collect(self) -> list[Event]:
        """What has happened since the last call."""
        events, self._events = self._events, {}
        return list(events.values())
