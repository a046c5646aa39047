"""How a recording is going."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ...detection import detect_beats
from ...errors import InputError
from ...link.diagnosis import sensor_trouble
from ...link.frames import Frame, Status
from ...link.timeline import Timeline

_WINDOW_S = 10


@dataclass(frozen=True)
class ChannelProgress:
    """One channel so far; the heart rate and the quality are of the last ten seconds."""

    samples: int
    fs_hz: float
    measured_fs_hz: float
    gaps: int
    lost_percent: float
    heart_rate_bpm: float | None
    quality: str


@dataclass(frozen=True)
class Progress:
    """A recording so far. `trouble` is what the user should see to now."""

    seconds: float
    channels: dict[str, ChannelProgress]
    trouble: str | None

    @property
    def samples(self) -> int:
        """Count the samples of all channels."""
        return sum(channel.samples for channel in self.channels.values())

    @property
    def gaps(self) -> int:
        """Count the gaps of all channels."""
        return sum(channel.gaps for channel in self.channels.values())


class Meter:
    """Judges quality with the host's detector, so that it works for every source alike."""

    def __init__(self) -> None:
        self._timeline = Timeline()
        self._recent: dict[str, deque[float]] = {}
        self._status: Status | None = None

    def add(self, frame: Frame) -> None:
        """Take the next frame."""
        if isinstance(frame, Status):
            self._status = frame
        if placed := self._timeline.add(frame):
            name = placed.block.channel
            length = round(_WINDOW_S * self._timeline.tracks[name].nominal_fs_hz)
            recent = self._recent.setdefault(name, deque(maxlen=length))
            if placed.after_gap:
                recent.append(np.nan)
            recent.extend(placed.block.counts[0].tolist())

    def length_s(self, elapsed_s: float) -> float:
        """Give the recording's length: the time that it took, unless it holds more signal."""
        return max(elapsed_s, self._timeline.sampled_s)

    def progress(self, elapsed_s: float, silent: bool) -> Progress:
        """Sum up."""
        seconds = self.length_s(elapsed_s)
        trouble = sensor_trouble(self._status) if self._status else None
        channels = {name: self._channel(name) for name in sorted(self._recent)}
        return Progress(seconds, channels, "No data; reconnecting." if silent else trouble)

    def _channel(self, name: str) -> ChannelProgress:
        track = self._timeline.tracks[name]
        fs_hz, gaps_s = track.fs_hz, track.gaps_s()
        lost = sum((end_s - start_s) * fs_hz - 1 for start_s, end_s in gaps_s)
        lost_percent = 100 * lost / (lost + track.sample_count)
        counts = track.sample_count, track.nominal_fs_hz, fs_hz, len(gaps_s), lost_percent
        return ChannelProgress(*counts, *self._judge(name, fs_hz))

    def _judge(self, name: str, fs_hz: float) -> tuple[float | None, str]:
        try:
            beats = detect_beats(np.array(self._recent[name], dtype=float), fs_hz, name)
        except InputError:
            return None, "not judged"
        intervals_s = beats.intervals_s[beats.intervals_s > 0]
        if not len(intervals_s):
            return None, "no beats"
        return 60 / float(np.median(intervals_s)), f"{100 * beats.good.mean():.0f} % good beats"
