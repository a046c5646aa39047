"""Turn one board's frames into traces and the figures beside them."""

from collections import deque
from dataclasses import asdict
from statistics import median
from typing import Any

from ...firmware import events
from ...link.diagnosis import part_name, sensor_trouble
from ...link.frames import Block, Frame, Status
from ...link.timeline import Timeline
from ...recording import Signal
from ...words.arrival import LANDMARK, decode_board_report
from .channels import LiveChannel
from .connection import Connection
from .journal import Journal
from .live_check import LiveCheck, forget_runs
from .rhythm import MOST_BEATS
from .settings import Settings
from .traces import Piece

_SIGNALS: tuple[Signal, ...] = ("ecg", "ppg")
_ARRIVAL_WINDOW_S = 10


class View:
    """Holds a few seconds of everything, so it does not grow."""

    def __init__(self, manifest: dict[str, Any], source: Connection, settings: Settings) -> None:
        self.manifest = manifest
        self.journal = Journal()
        self.channels: dict[str, LiveChannel] = {
            signal: LiveChannel(
                signal, setup, self.journal, source.channel_names, settings.spo2_calibration
            )
            for signal in _SIGNALS
            if (setup := manifest["channels"].get(signal))
        }
        self._elapsed_s = source.elapsed_s
        self._live_check = LiveCheck(
            settings.board, None if source.kind == "program" else source.simulated
        )
        self._timeline = Timeline()
        self._status: Status | None = None
        self._latest_s: float | None = None
        self.first_s = self._arrived_s = source.elapsed_s()
        self._replayed = source.kind == "capture"
        self._arrivals: deque[tuple[float, float]] = deque(maxlen=MOST_BEATS)

    @property
    def now_s(self) -> float:
        """Give the time by the board's clock, carried on by the host's through a silence."""
        if self._latest_s is None:
            return self._elapsed_s()
        return self._latest_s + self._elapsed_s() - self._arrived_s

    @property
    def trouble(self) -> str | None:
        """Say what is wrong with the sensor."""
        return sensor_trouble(self._status) if self._status else None

    def add(self, frame: Frame) -> tuple[str, Piece] | None:
        """Take the next frame. If it holds samples, give their signal and their place in time."""
        self._live_check.add(frame)
        if isinstance(frame, Status):
            self._status = frame
        for kind, _, word in frame.events if isinstance(frame, Block) else ():
            if kind == events.ARRIVAL_TIME and (report := decode_board_report(word)).good:
                self._arrivals.append((self.now_s, report.arrival_ms))
        placed = self._timeline.add(frame)
        if placed is None:
            return None
        signal = placed.block.channel
        piece = self.channels[signal].add(placed, self._timeline.tracks[signal])
        if self._latest_s is None and self._replayed:
            # A capture keeps the clock that it was recorded by.
            self.first_s = piece.start_s
        if self._latest_s is None or piece.end_s > self._latest_s:
            self._latest_s, self._arrived_s = piece.end_s, self._elapsed_s()
        return signal, piece

    def review(self) -> dict[str, Any]:
        """Work out the figures anew."""
        now_s = self.now_s
        forget_runs(self._timeline)
        for channel in self.channels.values():
            channel.review()
        ecg, ppg = self.channels.get("ecg"), self.channels.get("ppg")
        reading = ppg.oximetry(now_s) if ppg else None
        channels = {name: self._figures(each, now_s) for name, each in self.channels.items()}
        return {
            "board": str(self.manifest.get("board", "")),
            "sensor": part_name(self._status) if self._status else None,
            "lanes": [lane for channel in self.channels.values() for lane in channel.lanes(now_s)],
            "channels": channels,
            "rate_from": _best_rated(channels),
            "oximetry": asdict(reading) if reading else None,
            "arrival": self._arrival(now_s),
            "durations_ms": ecg.durations_ms(now_s) if ecg else {},
            "classes": dict(ecg.classes.counts) if ecg else {},
            "proof": self._live_check.review(),
        }

    def _figures(self, channel: LiveChannel, now_s: float) -> dict[str, Any]:
        gaps, lost_s = channel.tally.losses(self.first_s, now_s)
        silent = channel.tally.is_silent(self.first_s, now_s)
        rate = None if silent else channel.rhythm.rate(now_s)
        return {
            "heart_rate_bpm": rate.bpm if rate else None,
            "rate_intervals": rate.intervals if rate else 0,
            "state": None if silent else channel.rhythm.state,
            "quality": "no data" if silent else channel.quality(now_s),
            "gaps": gaps,
            "lost_s": lost_s,
        }

    def _arrival(self, now_s: float) -> dict[str, Any] | None:
        """Give the median of the board's recent arrival times, while both signals are usable."""
        recent_ms = [ms for time_s, ms in self._arrivals if time_s > now_s - _ARRIVAL_WINDOW_S]
        if not recent_ms or any(each.rhythm.state != "usable" for each in self.channels.values()):
            return None
        return {"median_ms": median(recent_ms), "landmark": LANDMARK}


def _best_rated(channels: dict[str, dict[str, Any]]) -> str | None:
    """Choose the channel for the heart rate: the ECG, unless the PPG has the only or better one."""
    rated = [name for name, figures in channels.items() if figures["heart_rate_bpm"]]
    return min(rated, key=lambda name: channels[name]["quality"] != "good", default=None)
