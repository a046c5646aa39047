"""What a reader returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .arrays import Floats
from .display import Axes, Plottable, draw_trace, new_panels
from .errors import InputError
from .type_checks import check_fields

Signal = Literal["ecg", "ppg", "pressure"]


@dataclass(frozen=True, eq=False)
class Channel(Plottable):
    """One evenly sampled signal. NaN marks a gap."""

    name: str
    samples: Floats
    fs_hz: float
    unit: str = ""
    signal: Signal | None = None
    pulse_down: bool | None = None
    """True for raw reflectance, which falls in systole; None where the file does not say."""

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.samples, np.ndarray):
            object.__setattr__(self, "samples", np.asarray(self.samples, dtype=np.float64))

    @property
    def duration_s(self) -> float:
        """The length, gaps included."""
        return len(self.samples) / self.fs_hz

    @property
    def times_s(self) -> Floats:
        """The time of each sample."""
        return np.arange(len(self.samples)) / self.fs_hz

    def _summary(self) -> Mapping[str, object]:
        return {
            "name": self.name,
            "signal": self.signal,
            "fs_hz": self.fs_hz,
            "duration_s": self.duration_s,
            "unit": self.unit or None,
        }

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": self.times_s, _unused(self.name, {"time_s": None}): self.samples}

    def _draw(self, axes: Axes) -> None:
        label = f"{self.name}, {self.unit}" if self.unit else self.name
        draw_trace(axes, self.times_s, self.samples, label)


@dataclass(frozen=True, eq=False)
class Recording(Plottable):
    """Channels that start at the same instant, or only beat intervals."""

    name: str
    channels: tuple[Channel, ...] = ()
    rr_s: Floats | None = None
    """Intervals, for a file that holds beats and no signal. NaN marks a gap."""
    notes: tuple[str, ...] = ()
    """What the reader inferred."""
    rr_symbols: tuple[str, ...] | None = None
    """WFDB's code for each beat, if the file labels them: one more than there are intervals."""
    rr_start_s: float = 0.0
    """When the first interval begins."""
    rr_times_s: Floats | None = None
    """When each interval ends, counted from the start of the first, if the file says. A hole is a
    NaN interval that ends where the next begins. Without times, a hole has no length."""

    def __post_init__(self) -> None:
        check_fields(self)

    def __getitem__(self, channel: str | int) -> Channel:
        """Take a channel by its name, in any case, or by its position."""
        return self.select(channel) if isinstance(channel, str) else self.channels[channel]

    def __iter__(self) -> Iterator[Channel]:
        return iter(self.channels)

    def __contains__(self, name: object) -> bool:
        return any(each.name.casefold() == str(name).casefold() for each in self.channels)

    @property
    def duration_s(self) -> float:
        """The length of the longest channel, or of the intervals with their holes."""
        if self.channels:
            return max(each.duration_s for each in self.channels)
        return float(self.interval_ends_s.max(initial=0))

    @property
    def interval_ends_s(self) -> Floats:
        """When each of `rr_s` ends, counted from the start of the first."""
        if self.rr_times_s is not None:
            return np.asarray(self.rr_times_s, dtype=np.float64)
        return np.nancumsum(() if self.rr_s is None else self.rr_s, dtype=np.float64)

    def select(self, channel: str | None = None, signal: Signal | None = None) -> Channel:
        """Pick a channel by name, else the first of a kind, else the first ECG or PPG."""
        names = ", ".join(each.name for each in self.channels)
        if channel is not None:
            for each in self.channels:
                if each.name.casefold() == channel.casefold():
                    return each
            raise InputError(f"{self.name} has no channel {channel!r}; choose from {names}.")
        for kind in (signal,) if signal else ("ecg", "ppg"):
            for each in self.channels:
                if each.signal == kind:
                    return each
        raise InputError(f"No channel of {self.name} fits; name one of {names} with --channel.")

    def plot(self, ax: Axes = None) -> Axes:
        """Draw each channel in a panel of its own, or all on `ax`. Return the first axes."""
        if ax is not None or len(self.channels) < 2:
            return super().plot(ax)
        panels = new_panels(len(self.channels))
        for channel, panel in zip(self.channels, panels, strict=True):
            channel.plot(panel).label_outer()
        return panels[0]

    def _summary(self) -> Mapping[str, object]:
        rates = ", ".join(dict.fromkeys(f"{each.fs_hz:g} Hz" for each in self.channels))
        return {
            "name": self.name,
            "channels": ", ".join(each.name for each in self.channels) or None,
            "rate": rates or None,
            "intervals": None if self.rr_s is None else len(self.rr_s),
            "duration_s": self.duration_s,
        }

    def _columns(self) -> Mapping[str, Any]:
        """Channels of different rates share one time column, with NaN where one has no sample."""
        if not self.channels:
            return {"time_s": self.interval_ends_s, "rr_s": () if self.rr_s is None else self.rr_s}
        clocks = [each.times_s.round(9) for each in self.channels]
        times_s = np.unique(np.concatenate(clocks))
        columns = {"time_s": times_s}
        for channel, clock in zip(self.channels, clocks, strict=True):
            values = np.full(len(times_s), np.nan)
            values[np.searchsorted(times_s, clock)] = channel.samples
            columns[_unused(channel.name, columns)] = values
        return columns

    def _draw(self, axes: Axes) -> None:
        for channel in self.channels:
            channel.plot(axes)
        if not self.channels and self.rr_s is not None:
            draw_trace(axes, self.interval_ends_s, 1000 * np.asarray(self.rr_s), "Interval, ms")


def _unused(name: str, columns: Mapping[str, Any]) -> str:
    """Keep two channels of one name apart."""
    return _unused(f"{name}_", columns) if name in columns else name
