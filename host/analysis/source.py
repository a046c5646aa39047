"""From a recording to cleaned intervals, which every part starts from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..beats import Beats
from ..detection import channel_beats
from ..errors import InputError
from ..files import pick_channel
from ..hrv import Cleaned, clean_beats, clean_intervals
from ..hrv.cleaning import GATE_HALF_WIDTH_S
from ..hrv.rules import dominant_period_s
from ..recording import Channel, Recording, Signal
from .options import Options
from .pulse_likeness import usual_pulses

# WFDB's codes for beats that start in the sinus node, and for beats of unknown kind.
_NOT_ECTOPIC = tuple("NLRBQ?")
# Where the lowest and the highest tenth of an arterial pressure lie, in mmHg.
_PLAUSIBLE_MMHG = ((15, 150), (50, 260))
# An ECG with trusted beats for less of the time than this gives way to a PPG.
_FAILED_ECG_SHARE = 1 / 3


@dataclass(frozen=True, eq=False)
class Track:
    """One channel's beats, or a list of intervals, cleaned over the stretch that was asked for."""

    channel: Channel | None
    beats: Beats | None
    cleaned: Cleaned


@dataclass(frozen=True, eq=False)
class Waveform(Track):
    """A track that comes from a channel, and has beats."""

    channel: Channel
    beats: Beats

    def stretch(self) -> Channel:
        """Give the channel up to the stretch's end, with gaps before it and where unusable."""
        channel, cleaned = self.channel, self.cleaned
        samples = channel.samples[: round(cleaned.end_s * channel.fs_hz)]
        if cleaned.start_s or self.beats.unusable:
            samples = samples.astype(np.float64)
            for from_s, to_s in [(0.0, cleaned.start_s), *(it[:2] for it in self.beats.unusable)]:
                samples[round(from_s * channel.fs_hz) : round(to_s * channel.fs_hz)] = np.nan
        return replace(channel, samples=samples)


class Source:
    """A recording whose beats are found once, and only in the channels that some part uses."""

    def __init__(
        self,
        recording: Recording | Beats,
        options: Options,
        progress: Callable[[float, float], None] | None = None,
    ) -> None:
        self.options, self.progress = options, progress
        self._tracks: dict[Signal | None, Track] = {}
        if isinstance(recording, Beats):
            self.recording = Recording("Beats")
            self.main = self._given(recording)
        elif recording.channels or recording.rr_s is None:
            self.recording, channel = pick_channel(recording, options.channel, options.signal)
            self.main = self._detected(channel, options.detector)
            self._tracks[channel.signal] = self.main
            if not (options.channel or options.signal) and options.detector == "default":
                self._prefer_a_working_ppg()
        else:
            self.recording = recording
            self.main = self._listed(recording)

    @property
    def signal(self) -> Literal["ecg", "ppg"]:
        """The kind of the main track. Intervals count as an ECG's unless the options say."""
        kind = self.main.channel.signal if self.main.channel else self.options.signal or "ecg"
        return "ecg" if kind == "ecg" else "ppg"

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader inferred, and what the detectors did to the signals."""
        found = [each.beats for each in (self.main, *self._tracks.values()) if each.beats]
        return (*self.recording.notes, *dict.fromkeys(it for each in found for it in each.notes))

    def is_clip(self, longest_s: float) -> bool:
        """Say whether the whole input is a signal, or its beats, of at most this length."""
        whole_s = self.main.channel.duration_s if self.main.channel else self.main.cleaned.end_s
        return self.main.beats is not None and whole_s <= longest_s

    def track(self, signal: Signal) -> Track | None:
        """Give the main track if it is of this kind, else the best such channel's, if any."""
        if signal not in self._tracks and any(c.signal == signal for c in self.recording.channels):
            _, channel = pick_channel(self.recording, None, signal)
            self._tracks[signal] = self._detected(channel, "default")
        return self._tracks.get(signal)

    def waveforms(self, lacking: str, *signals: Signal) -> list[Waveform]:
        """Give a channel with beats of each kind. `lacking` is the error if a kind is absent."""
        if not set(signals) <= {channel.signal for channel in self.recording.channels}.union(
            self._tracks
        ):
            raise InputError(lacking)
        tracks = [track for track in map(self.track, signals) if isinstance(track, Waveform)]
        for track in tracks:
            if track.beats.reason:
                raise InputError(f"{track.channel.name}: {track.beats.reason}")
        return tracks

    def usable(self, signal: Signal) -> Waveform | None:
        """Give a channel of this kind with beats, for a part that can do without."""
        try:
            return self.waveforms("", signal)[0]
        except InputError:
            return None

    def _prefer_a_working_ppg(self) -> None:
        """Let the pulse give the beats where the ECG, which is otherwise the finer, has failed."""
        ecg = self._tracks.get("ecg")
        if not isinstance(ecg, Waveform):
            return
        believable_s = np.nansum(ecg.cleaned.believable_s)
        if believable_s > _FAILED_ECG_SHARE * (ecg.cleaned.end_s - ecg.cleaned.start_s):
            return
        ppg = self.usable("ppg")
        if ppg and np.nansum(ppg.cleaned.intervals_s) > 2 * believable_s:
            note = (
                f"{ecg.channel.name} has few usable beats, so rate and HRV come from "
                f"{ppg.channel.name}; --signal ecg keeps to the ECG."
            )
            self.main = ppg
            self.recording = replace(self.recording, notes=(*self.recording.notes, note))

    def _with_unit(self, channel: Channel) -> Channel:
        """Take an unlabelled pressure to be in mmHg if its values fit, and say so."""
        if channel.signal != "pressure" or channel.unit or np.isnan(channel.samples).all():
            return channel
        tenths = zip(np.nanpercentile(channel.samples, [10, 90]), _PLAUSIBLE_MMHG, strict=True)
        if not all(low <= value <= high for value, (low, high) in tenths):
            return channel
        note = f"{channel.name} has no unit; from its values it is taken to be in mmHg."
        self.recording = replace(self.recording, notes=(*self.recording.notes, note))
        return replace(channel, unit="mmHg")

    def _stretch_s(self, duration_s: float) -> tuple[float, float]:
        start_s, end_s = self.options.start_s, self.options.end_s
        if start_s and start_s >= duration_s:
            raise InputError(
                f"{self.recording.name} ends at {duration_s:.1f} s; give an earlier --start."
            )
        if self.options.protocol_s:
            end_s = start_s + self.options.protocol_s
        return start_s, duration_s if end_s is None else min(end_s, duration_s)

    def _detected(self, channel: Channel, detector: str) -> Track:
        start_s, end_s = self._stretch_s(len(channel.samples) / channel.fs_hz)
        beats = channel_beats(channel, detector)
        period_s = None
        if self.options.clean in GATE_HALF_WIDTH_S and channel.signal != "ecg":
            samples = channel.samples[round(start_s * channel.fs_hz) : round(end_s * channel.fs_hz)]
            period_s = dominant_period_s(samples, channel.fs_hz)
        cleaned = self._cleaned(beats, start_s, end_s, period_s)
        if channel.signal != "ecg":
            real = beats.good | usual_pulses(channel, beats.times_s)
            ends = np.searchsorted(beats.times_s, cleaned.times_s)
            cleaned = replace(cleaned, well_shaped=real[ends] & real[ends - 1])
        return Waveform(self._with_unit(channel), beats, cleaned)

    def _given(self, beats: Beats) -> Track:
        """Beats do not say how long their signal was, so they last from the first to the last."""
        first_s, last_s = beats.times_s[[0, -1]].tolist() if len(beats) else (0.0, 0.0)
        start_s, end_s = self._stretch_s(last_s)
        if not self.options.protocol_s:
            start_s = min(max(start_s, first_s), end_s)
        return Track(None, beats, self._cleaned(beats, start_s, end_s))

    def _cleaned(
        self, beats: Beats, start_s: float, end_s: float, period_s: float | None = None
    ) -> Cleaned:
        inside = (beats.times_s >= start_s) & (beats.times_s <= end_s)
        chosen = replace(beats, times_s=beats.times_s[inside], good=beats.good[inside])
        return clean_beats(chosen, self.options.clean, period_s=period_s).between(start_s, end_s)

    def _listed(self, recording: Recording) -> Track:
        intervals_s = np.asarray(recording.rr_s, dtype=np.float64)
        times_s = recording.interval_ends_s
        start_s, end_s = self._stretch_s(recording.duration_s)
        inside = (times_s > start_s) & (times_s <= end_s)
        ectopic = None
        if recording.rr_symbols is not None:
            odd = ~np.isin(recording.rr_symbols, _NOT_ECTOPIC)
            ectopic = (odd[1:] | odd[:-1])[inside]
        cleaned = clean_intervals(
            intervals_s[inside], self.options.clean, times_s=times_s[inside], ectopic=ectopic
        )
        return Track(None, None, cleaned.between(start_s, end_s))
