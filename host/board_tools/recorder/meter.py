"""How a recording is going."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...link.diagnosis import sensor_trouble
from ...link.frames import Frame, Hello, Status
from ...link.timeline import Timeline, Track
from .recent_beats import RecentBeats

# A channel may start or deliver this late, beyond the length of its blocks, with nothing lost.
_LATENCY_S = 1.0


@dataclass(frozen=True)
class ChannelProgress:
    """One channel so far; the heart rate and the quality are of the last ten seconds."""

    samples: int
    fs_hz: float
    measured_fs_hz: float
    gaps: int
    lost_percent: float
    """Of the time asked for: the gaps, and what is missing before and after the samples."""
    heart_rate_bpm: float | None
    quality: str
    intervals: int = 0
    """How many the rate is taken from."""
    missing_start_s: float = 0.0
    missing_end_s: float = 0.0


@dataclass(frozen=True)
class Progress:
    """A recording so far. `trouble` is what the user should see to now."""

    seconds: float
    """From the first sample to the last."""
    channels: dict[str, ChannelProgress]
    trouble: str | None
    notes: tuple[str, ...] = ()
    """What was inferred about a sketch's lines, and which arguments had no effect."""

    @property
    def samples(self) -> int:
        """Count the samples of all channels."""
        return sum(channel.samples for channel in self.channels.values())

    @property
    def gaps(self) -> int:
        """Count the gaps of all channels."""
        return sum(channel.gaps for channel in self.channels.values())

    @property
    def complete(self) -> bool:
        """Say whether every channel ran from the start to the end, if with gaps."""
        return self.samples > 0 and all(
            channel.samples and not channel.missing_start_s and not channel.missing_end_s
            for channel in self.channels.values()
        )


class Meter:
    """Counts what arrived against the time that has passed."""

    def __init__(self, began_s: float, wanted_s: float) -> None:
        self._began_s, self._wanted_s = began_s, wanted_s
        self._now_s = began_s
        self._timeline = Timeline()
        self._pulses: dict[str, RecentBeats] = {}
        self._heard_s: dict[str, float] = {}
        self._delivered_s: dict[str, float] = {}
        self._status: Status | None = None

    def add(self, frames: Iterable[Frame], now_s: float) -> None:
        """Take what one read gave."""
        self._now_s = now_s
        counts: Counter[str] = Counter()
        for frame in frames:
            if isinstance(frame, Status):
                self._status = frame
            elif isinstance(frame, Hello):
                setups = frame.manifest["channels"].items()
                fresh = {name: setup for name, setup in setups if name not in self._pulses}
                self._pulses |= {n: RecentBeats(n, s) for n, s in fresh.items() if n != "timing"}
            if placed := self._timeline.add(frame):
                self._pulses[placed.block.channel].add(placed)
                counts[placed.block.channel] += len(placed.block)
        for name, count in counts.items():
            self._heard_s[name] = now_s
            self._delivered_s[name] = count / self._timeline.tracks[name].nominal_fs_hz

    @property
    def is_done(self) -> bool:
        """Past the time, wait for samples that are on their way, but not for a silent channel."""
        overtime_s = self._now_s - self._began_s - self._wanted_s
        if overtime_s < 0 and self._timeline.sampled_s < self._wanted_s:
            return False
        return all(
            self._is_silent(name)
            or overtime_s > 2 * self._latency_s(name)
            or self._covered_s(name, track) >= self._wanted_s
            for name, track in self._timeline.tracks.items()
        )

    def progress(self, notes: tuple[str, ...], ended: bool) -> Progress:
        """Sum up."""
        tracks = self._timeline.tracks
        spans_s = [_span_s(track) for track in tracks.values() if track.runs]
        seconds = float(np.ptp(spans_s)) if spans_s else 0.0
        channels = {name: self._channel(name, tracks[name]) for name in sorted(tracks)}
        trouble = sensor_trouble(self._status) if self._status else None
        silent = [name for name in channels if self._is_silent(name)]
        if ended:
            troubles = [_shortfall(name, channel) for name, channel in channels.items()]
            trouble = " ".join(filter(None, [*troubles, trouble])) or None
        elif len(silent) == len(channels) and not trouble:
            trouble = "No data; reconnecting."
        return Progress(seconds, channels, trouble, notes)

    def _latency_s(self, name: str) -> float:
        return _LATENCY_S + min(self._delivered_s.get(name, 0), 2)

    def _is_silent(self, name: str) -> bool:
        return self._now_s - self._heard_s.get(name, self._began_s) > self._latency_s(name)

    def _missing_start_s(self, name: str, track: Track) -> float:
        late_s = _span_s(track)[0] - self._began_s
        return late_s if late_s > self._latency_s(name) else 0.0

    def _covered_s(self, name: str, track: Track) -> float:
        if not track.runs:
            return 0.0
        return float(np.ptp(_span_s(track))) + self._missing_start_s(name, track)

    def _channel(self, name: str, track: Track) -> ChannelProgress:
        fs_hz, count = track.fs_hz, track.sample_count
        asked_s = min(self._now_s - self._began_s, self._wanted_s)
        if not count:
            lost = 100.0 * self._is_silent(name)
            return ChannelProgress(0, fs_hz, fs_hz, 0, lost, None, "no samples", 0, 0.0, asked_s)
        covered_s = self._covered_s(name, track)
        # The clock stamps show a shortfall even where no gap does, as from a sketch that slows.
        stamped_s = track.runs[-1].last_time_s - self._began_s
        if stamped_s - covered_s > 2 * self._latency_s(name):
            covered_s = stamped_s
        missing_end_s = max(asked_s - covered_s, 0.0) if self._is_silent(name) else 0.0
        lost = max(1 - count / fs_hz / (covered_s + missing_end_s), 0.0)
        return ChannelProgress(
            count,
            track.nominal_fs_hz,
            fs_hz,
            len(track.runs) - 1,
            round(100 * lost, 6),
            *((None, "silent", 0) if self._is_silent(name) else self._pulses[name].judge(track)),
            self._missing_start_s(name, track),
            missing_end_s,
        )


def _span_s(track: Track) -> tuple[float, float]:
    spans_s = track.spans_s()
    return spans_s[0][0], spans_s[-1][1] + 1 / track.fs_hz


def _shortfall(name: str, channel: ChannelProgress) -> str | None:
    if not channel.samples:
        return f"No {name.upper()} samples arrived."
    parts = {"first": channel.missing_start_s, "last": channel.missing_end_s}
    missing = " and ".join(f"the {end} {length:.1f} s" for end, length in parts.items() if length)
    return f"The {name.upper()} lacks {missing}." if missing else None
