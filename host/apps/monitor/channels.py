"""One sampled channel as the page shows it: its lanes, its beats and what the board reports."""

import math
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from ...beats import Beats
from ...delineation import delineate
from ...detection import channel_beats, detector_names
from ...detection.reasons import is_dark_noise
from ...engines import PROFILE_DETECTOR, resolve_detector
from ...errors import InputError
from ...firmware import events, protocol
from ...firmware.chains.light import FINGER_COUNTS
from ...link.beat_log import StateFollower
from ...link.readings import ClassCounts
from ...link.timeline import Placed, Track
from ...oximetry import Contact, Oximetry, decode_contact
from ...oximetry.calibration import Terms
from ...recording import Channel, Signal
from .journal import Journal
from .oxygen import LiveOximetry
from .rhythm import MOST_BEATS, Beat, Rhythm
from .traces import Piece, Tally, Trace, lay_out

BOARD = "board"
# The host detects in a window, near whose ends a beat may still move.
_UNSETTLED_S = 1
_SAME_BEAT_S = 0.1
_SHORTEST_WINDOW_S = 4
_FEWEST_DELINEATED = 3


class LiveChannel:
    """Shows the board's own beats, or those that a detector on the host finds in its samples.

    `names` are a file's own for its channels. If it has no red one, the board's red is made up.
    """

    def __init__(
        self,
        signal: Signal,
        setup: dict[str, Any],
        journal: Journal,
        names: dict[str, str],
        calibration: Terms | None = None,
    ) -> None:
        self.signal = signal
        self.trace, self.tally = Trace(), Tally()
        self.rhythm = Rhythm()
        self.detectors = [BOARD] * ("detector" in setup) + _host_detectors(signal)
        self.detector = self.detectors[0]
        self.classes = ClassCounts()
        self._journal, self._names = journal, names
        self._pulse_down = True if signal == "ppg" and setup.get("raw", True) else None
        self._follower = StateFollower({**setup, "signal": signal}) if "detector" in setup else None
        self._settled_s = -math.inf
        self._ectopic_s: deque[float] = deque(maxlen=MOST_BEATS)
        self._contact: Contact | None = None
        self._oximetry = LiveOximetry("oximetry" in setup.get("features", ()), calibration)
        self._has_red = False

    def lanes(self, now_s: float) -> list[dict[str, Any]]:
        """Describe the rows worth drawing."""
        first = "Infrared" if self._pulse_down else self.signal.upper()
        labels = [self._names.get(self.signal, first), self._names.get("red", "Red")]
        shared = {
            "signal": self.signal,
            "inverted": bool(self._pulse_down),
            "unusable": [each._asdict() for each in self.rhythm.unusable(now_s)],
            "state": self.rhythm.state,
        }
        return [{**shared, "row": row, "label": labels[row]} for row in range(1 + self._has_red)]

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
        self.tally.add(piece)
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
            self._label(time_s, self.classes.add(time_s, word))
        for _, began, state in self._follower.changes(placed) if self._follower else ():
            began_s = piece.start_s + began / piece.fs_hz
            self.rhythm.change(state, began_s)
            for time_s in self.classes.change(state, began_s):
                self._label(time_s, "Q")
        if self._pulse_down:
            self._add_light(placed, piece)
        return piece

    def as_channel(self, pieces: list[Piece], start_s: float) -> Channel:
        """Make the input of an analysis."""
        samples, fs_hz = lay_out(pieces, start_s), pieces[-1].fs_hz
        return Channel(self.signal.upper(), samples, fs_hz, "", self.signal, self._pulse_down)

    def review(self) -> None:
        """Do the host's share of the work, over the latest seconds."""
        pieces = list(self.trace.pieces)
        if not pieces or pieces[-1].end_s - pieces[0].start_s < _SHORTEST_WINDOW_S:
            return
        if self.detector != BOARD:
            with suppress(InputError):
                self._detect(pieces)
        if self._has_red:
            self._oximetry.measure(pieces)

    def quality(self, now_s: float) -> str:
        """Grade the signal, or say what spoils it. The contact flags are the quickest to tell."""
        if self._contact and not self._contact.finger:
            return "no finger"
        if self._contact and (self._contact.ir_clipped or self._contact.red_clipped):
            return "clipped"
        return self.rhythm.quality(now_s)

    def oximetry(self, now_s: float) -> Oximetry | None:
        """Give the last reading while it is fresh and the signal is usable."""
        lifted = self._contact and not self._contact.finger
        if lifted or not self._has_red or self.rhythm.state != "usable":
            return None
        return self._oximetry.reading(now_s)

    def durations_ms(self, now_s: float) -> dict[str, float | None]:
        """Give the median length of each wave of an ECG's recent good beats, but ectopic ones."""
        pieces, times_s = list(self.trace.pieces), self.rhythm.good_times_s(now_s)
        if len(times_s) < _FEWEST_DELINEATED or self.rhythm.state != "usable":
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

    def _add_light(self, placed: Placed, piece: Piece) -> None:
        if not self._names or "red" in self._names:
            self._has_red = self._has_red or bool(piece.counts[1].any())
        self._oximetry.add(placed.block, piece.end_s)
        for kind, _, word in placed.block.events:
            if kind == events.CONTACT:
                self._contact = decode_contact(word)

    def _detect(self, pieces: list[Piece]) -> None:
        start_s, end_s = pieces[0].start_s, pieces[-1].end_s
        first_s, self._settled_s = self._settled_s - _SAME_BEAT_S, end_s - _UNSETTLED_S
        channel = self.as_channel(pieces, start_s)
        beats = channel_beats(channel, self.detector)
        for time_s, good in zip(beats.times_s + start_s, beats.good, strict=True):
            if first_s < time_s < self._settled_s:
                self._mark(Beat(float(time_s), bool(good)))
        if self._follower is None:
            self._follow_window(beats, start_s, channel)

    def _follow_window(self, beats: Beats, start_s: float, channel: Channel) -> None:
        """Take the state at the window's end, for a source that reports neither it nor beats."""
        state = beats.state_at(channel.duration_s)
        began_s, ended_s, _ = beats.unusable[-1] if beats.unusable else (0, 0, state)
        if state == "noisy" and not len(beats):
            # A window that lies wholly in a fault has no beats to compare its level with.
            if self._pulse_down and self._is_dark(channel):
                state = "no finger"
            elif self.rhythm.state == "lead-off":
                state = "lead-off"
        if state != self.rhythm.state:
            self.rhythm.change(state, start_s + (ended_s if state == "usable" else began_s))

    def _is_dark(self, channel: Channel) -> bool:
        """Say whether the finger is still off, or the light holds nothing like a pulse."""
        if self.rhythm.state == "no finger":
            return bool(channel.samples[-1] < FINGER_COUNTS)
        return is_dark_noise(channel.samples[np.isfinite(channel.samples)], channel.fs_hz)

    def _mark(self, beat: Beat) -> None:
        if self.rhythm.add(beat):
            self._journal.add("beat", beat.time_s, signal=self.signal, good=beat.good)

    def _label(self, time_s: float, label: str) -> None:
        self._journal.add("label", time_s, signal=self.signal, label=label)
        if label != "N":
            self._ectopic_s.append(time_s)


def _host_detectors(signal: str) -> list[str]:
    """Put first the detector of an open project's profile, and then the default."""
    preferred = resolve_detector(signal, PROFILE_DETECTOR).lower().replace("_", "-")
    return sorted(detector_names(signal), key=lambda name: (name != preferred, name != "default"))


def _timed_beats(placed: Placed, piece: Piece, kind: int) -> list[tuple[float, int]]:
    """Leave out a beat from before the run, which lies in or beyond a gap."""
    return [
        (piece.start_s + (position - placed.position) / piece.fs_hz, word)
        for position, word in placed.beats(kind)
        if position >= 0
    ]
