"""What a board measures besides beats."""

from collections import Counter, deque
from dataclasses import dataclass

from ..firmware import events
from ..words.arrival import decode_board_report
from ..words.hrv import DeviceReport, decode_reports
from ..words.light import Contact, Oximetry, decode_contact, decode_oximetry
from .frames import Block

_CLASS_NAMES = "?NSVFQ??"
# Two HRV reports, so that one of them is whole.
_KEPT_WORDS = 10


@dataclass(frozen=True)
class Readings:
    """The board's latest report of each kind, or None, and its count of each beat class."""

    contact: Contact | None = None
    oximetry: Oximetry | None = None
    hrv: DeviceReport | None = None
    arrival_ms: float | None = None
    classes: dict[str, int] | None = None


class ReadingLog:
    """Keeps the latest events in constant memory."""

    def __init__(self) -> None:
        self._latest: dict[int, int] = {}
        self._hrv_words: dict[str, deque[int]] = {}
        self._classes: Counter[str] = Counter()

    def add(self, block: Block) -> None:
        """Take a block's events."""
        for kind, _, word in block.events:
            if kind == events.LABELLED_BEAT:
                self._classes[_CLASS_NAMES[word >> events.LABEL_SHIFT & events.LABEL_MASK]] += 1
            elif kind == events.HRV:
                self._hrv_words.setdefault(block.channel, deque(maxlen=_KEPT_WORDS)).append(word)
            elif kind != events.ARRIVAL_TIME or decode_board_report(word).good:
                self._latest[kind] = word

    def readings(self) -> Readings:
        """Decode them. Where both channels report HRV, the ECG's stands."""
        contact, oximetry, arrival = map(
            self._latest.get, (events.CONTACT, events.OXIMETRY, events.ARRIVAL_TIME)
        )
        words = self._hrv_words.get("ecg") or self._hrv_words.get("ppg") or ()
        return Readings(
            contact=decode_contact(contact) if contact else None,
            oximetry=decode_oximetry(oximetry) if oximetry else None,
            hrv=next(reversed(decode_reports(list(words))), None),
            arrival_ms=decode_board_report(arrival).arrival_ms if arrival else None,
            classes=dict(self._classes) or None,
        )
