"""What a board measures besides beats."""

import math
from collections import Counter, deque
from dataclasses import dataclass

from ..beats import State
from ..firmware import events, protocol
from ..words.arrival import LANDMARK, decode_board_report
from ..words.hrv import DeviceReport, decode_reports
from ..words.light import Contact, Oximetry, decode_contact, decode_oximetry
from ..words.state import decode_state
from .frames import Block

_CLASS_NAMES = "?NSVFQ??"
# Two HRV reports, so that one of them is whole.
_KEPT_WORDS = 10
# More beats than a state word dates back over.
_KEPT_LABELS = 32


@dataclass(frozen=True)
class Readings:
    """The board's latest report of each kind, or None, and its count of each beat class."""

    contact: Contact | None = None
    oximetry: Oximetry | None = None
    hrv: DeviceReport | None = None
    arrival_ms: float | None = None
    classes: dict[str, int] | None = None
    arrival_landmark: str | None = None
    """The point of the pulse at which `arrival_ms` ends."""


class ClassCounts:
    """Counts a board's labels, with Q for a beat in an unusable stretch.

    A board takes two beats to be sure of noise, and has labelled earlier ones by then.
    """

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._recent: deque[tuple[float, str]] = deque(maxlen=_KEPT_LABELS)
        self._unusable_since = math.inf

    def add(self, time: float, word: int) -> str:
        """Count the word of an `events.LABELLED_BEAT`, and give its label."""
        label = _CLASS_NAMES[word >> events.LABEL_SHIFT & events.LABEL_MASK]
        if time >= self._unusable_since:
            label = "Q"
        self.counts[label] += 1
        self._recent.append((time, label))
        return label

    def change(self, state: State, began: float) -> list[float]:
        """Take a change of state, and give the times of the beats that it turns to Q."""
        self._unusable_since = math.inf if state == "usable" else began
        turned = []
        while self._recent and self._recent[-1][0] >= self._unusable_since:
            time, label = self._recent.pop()
            self.counts.update(["Q"])
            self.counts -= Counter([label])
            turned.append(time)
        return turned


class ReadingLog:
    """Keeps the latest events in constant memory."""

    def __init__(self) -> None:
        self._latest: dict[int, int] = {}
        self._hrv_words: dict[str, deque[int]] = {}
        self._classes = ClassCounts()
        self._ecg_samples = 0

    def add(self, block: Block) -> None:
        """Take a block's events."""
        if block.channel == "ecg":
            self._count_classes(block)
        for kind, _, word in block.events:
            if kind == events.HRV:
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
            classes=dict(self._classes.counts) or None,
            arrival_landmark=LANDMARK if arrival else None,
        )

    def _count_classes(self, block: Block) -> None:
        if block.flags & protocol.RESTARTED:
            self._classes.change("usable", self._ecg_samples)
        for kind, offset, word in sorted(block.events, key=lambda event: event.offset):
            now = self._ecg_samples + offset
            if kind == events.LABELLED_BEAT:
                self._classes.add(now - (word & events.AGE_MASK) / events.AGE_STEPS, word)
            elif kind == events.SIGNAL_STATE:
                state, age = decode_state(word)
                self._classes.change(state, now - age)
        self._ecg_samples += len(block)
