"""What a reader returns."""

from dataclasses import dataclass
from typing import Literal

from .arrays import Floats
from .errors import InputError

Signal = Literal["ecg", "ppg", "pressure"]


@dataclass(frozen=True, eq=False)
class Channel:
    """One evenly sampled signal. NaN marks a gap."""

    name: str
    samples: Floats
    fs_hz: float
    unit: str = ""
    signal: Signal | None = None
    pulse_down: bool | None = None
    """True for raw reflectance, which falls in systole; None where the file does not say."""


@dataclass(frozen=True, eq=False)
class Recording:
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
