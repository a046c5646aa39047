"""One sampled channel as the page shows it: its lanes, its beats and what the board reports."""

import math
from collections import Counter, deque
from contextlib import suppress
from typing import Any

import numpy as np

from ...classification import CLASSES
from ...delineation import delineate
from ...detection import channel_beats, detector_names
from ...errors import InputError
from ...firmware import events, protocol
from ...firmware.chains import LANES
from ...link.timeline import Placed, Track
from ...oximetry import Contact, Oximetry, decode_contact, decode_oximetry
from ...recording import Channel, Signal
from .journal import Journal
from .rhythm import MOST_BEATS, Beat, Rhythm
from .traces import Piece, Trace, lay_out

BOARD = "board"
_LANE_LABELS = {"ecg": "ECG", "ir": "Infrared", "red": "Red"}
# The host detects in a window, near whose ends a beat may still move.
_UNSETTLED_S = 1
_SAME_BEAT_S = 0.1
_SHORTEST_WINDOW_S = 4
_OXIMETRY_STALE_S = 10
_FEWEST_DELINEATED = 3


class LiveChannel:
    """Shows the board's own beats, or those that a detector on the host finds in its samples."""

    def __init__(
        self, signal: Signal, setup: dict[str, Any], journal: Journal, name: str | None
    ) -> None:
        self.signal = signal
        self.trace = Trace()
        self.rhythm = Rhythm()
        self.detectors = [BOARD] * ("detector" in setup) + sorted(
            detector_names(signal), key=lambda detector: detector != "default"
        )
        self.detector = self.detectors[0]
        self.classes: Counter[str] = Counter()
        self._journal, self._name = journal, name
        self._pulse_down = True if signal == "ppg" and setup.get("raw", True) else None
        self._settled_s = -math.inf
        self._ectopic_s: deque[float] = deque(maxlen=MOST_BEATS)
        self._contact: Contact | None = None
        self._oximetry: tuple[float, Oximetry] | None = None

    @property
    def lanes(self) -> list[dict[str, Any]]:
        """Describe the rows worth drawing. A file has one PPG; the board's red is made from it."""
        labels = [_LANE_LABELS[lane] for lane in LANES[self.signal]]
        if self._name is not None:
            labels = [self._name]
        elif self.signal == "ppg" and not self._pulse_down:
            labels = ["PPG"]
        return [
            {"signal": self.signal, "row": row, "label": label, "inverted": bool(self._pulse_down)}
            for row, label in enumerate(labels)
        ]

    def choose(self, detector: str) -> None:
        """Mark the beats of another detector from now on."""
        if detector not in self.detectors:
            raise InputError(f"There is no such detector; choose from {', '.join(self.detectors)}.")
        self.detector = detector
        if self.trace.pieces:
            self.rhythm.break_at(self.trace.pieces[-1].end_s)

    def add(self, placed: Placed, track: Track) -> Piece:
        """Take the next block."""
        piece = self.trace.add(placed, track)
        self._journal.add(
            "samples",
            piece.start_s,
            signal=self.signal,
            fs_hz=round(piece.fs_hz, 3),
            joined=piece.joined,
            rows=piece.counts.tolist(),
        )
        if not piece.joined or placed.block.flags & protocol.RESTARTED:
            self.rhythm.break_at(piece.start_s)
        if self.detector == BOARD:
            for time_s, word in _timed_beats(placed, piece, events.BEAT):
                self._mark(Beat(time_s, not word & events.DOUBTFUL))
        for time_s, word in _timed_beats(placed, piece, events.LABELLED_BEAT):
            self._label(time_s, word >> events.LABEL_SHIFT & events.LABEL_MASK)
        for kind, _, word in placed.block.events:
            if kind == events.CONTACT:
                self._contact = decode_contact(word)
            elif kind == events.OXIMETRY and self._name is None:
                self._oximetry = piece.end_s, decode_oximetry(word)
        return piece

    def as_channel(self, pieces: list[Piece], start_s: float) -> Channel:
        """Make the input of an analysis."""
        samples, fs_hz = lay_out(pieces, start_s), pieces[-1].fs_hz
        return Channel(self.signal.upper(), samples, fs_hz, "", self.signal, self._pulse_down)

    def detect(self) -> None:
        """Run the host's detector, if one is chosen, over the latest seconds."""
        pieces = list(self.trace.pieces)
        if self.detector == BOARD or not pieces:
            return
        start_s, end_s = pieces[0].start_s, pieces[-1].end_s
        if end_s - start_s < _SHORTEST_WINDOW_S:
            return
        first_s, self._settled_s = self._settled_s - _SAME_BEAT_S, end_s - _UNSETTLED_S
        with suppress(InputError):
            beats = channel_beats(self.as_channel(pieces, start_s), self.detector)
            for time_s, good in zip(beats.times_s + start_s, beats.good, strict=True):
                if first_s < time_s < self._settled_s:
                    self._mark(Beat(float(time_s), bool(good)))

    def quality(self, now_s: float) -> str:
        """Grade the signal, or say what spoils it."""
        if self._contact and not self._contact.finger:
            return "no finger"
        if self._contact and (self._contact.ir_clipped or self._contact.red_clipped):
            return "clipped"
        return self.rhythm.quality(now_s)

    def oximetry(self, now_s: float) -> Oximetry | None:
        """Give the last reading while it is fresh and the finger is still there."""
        if self._oximetry is None or (self._contact and not self._contact.finger):
            return None
        time_s, reading = self._oximetry
        return reading if now_s - time_s < _OXIMETRY_STALE_S else None

    def durations_ms(self, now_s: float) -> dict[str, float | None]:
        """Give the median length of each wave of an ECG's recent good beats, but ectopic ones."""
        pieces, times_s = list(self.trace.pieces), self.rhythm.good_times_s(now_s)
        if len(times_s) < _FEWEST_DELINEATED:
            return {}
        start_s = pieces[0].start_s
        times_s = times_s[times_s > start_s]
        channel = self.as_channel(pieces, start_s)
        try:
            waves = delineate(channel.samples, channel.fs_hz, times_s - start_s)
        except InputError:
            return {}
        apart_s = np.abs(times_s[:, None] - np.array(self._ectopic_s))
        return waves.median_durations_ms((apart_s > _SAME_BEAT_S).all(axis=1))

    def _mark(self, beat: Beat) -> None:
        if self.rhythm.add(beat):
            self._journal.add("beat", beat.time_s, signal=self.signal, good=beat.good)

    def _label(self, time_s: float, number: int) -> None:
        if not 1 <= number <= len(CLASSES):
            return
        label = CLASSES[number - 1]
        self.classes[label] += 1
        self._journal.add("label", time_s, signal=self.signal, label=label)
        if label != "N":
            self._ectopic_s.append(time_s)


def _timed_beats(placed: Placed, piece: Piece, kind: int) -> list[tuple[float, int]]:
    """Leave out a beat from before the run, which lies in or beyond a gap."""
    return [
        (piece.start_s + (position - placed.position) / piece.fs_hz, word)
        for position, word in placed.beats(kind)
        if position >= 0
    ]
