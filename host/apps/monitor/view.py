"""Turn one board's frames into traces and the figures beside them."""

from dataclasses import asdict
from typing import Any

from ...boards import Board
from ...link.diagnosis import part_name, sensor_trouble
from ...link.frames import Frame, Status
from ...link.timeline import Timeline
from ...recording import Signal
from .channels import LiveChannel
from .connection import Connection
from .journal import Journal
from .live_check import LiveCheck, forget_runs
from .traces import Piece

_SIGNALS: tuple[Signal, ...] = ("ecg", "ppg")


class View:
    """Holds a few seconds of everything, so it does not grow."""

    def __init__(self, manifest: dict[str, Any], source: Connection, board: Board | None) -> None:
        self.manifest = manifest
        self.journal = Journal()
        self.channels: dict[str, LiveChannel] = {
            signal: LiveChannel(signal, setup, self.journal, source.channel_names.get(signal))
            for signal in _SIGNALS
            if (setup := manifest["channels"].get(signal))
        }
        self._elapsed_s = source.elapsed_s
        self._live_check = LiveCheck(board, source.simulated)
        self._timeline = Timeline()
        self._status: Status | None = None
        self._latest_s: float | None = None
        self._arrived_s = source.elapsed_s()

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
        placed = self._timeline.add(frame)
        if placed is None:
            return None
        signal = placed.block.channel
        piece = self.channels[signal].add(placed, self._timeline.tracks[signal])
        if self._latest_s is None or piece.end_s > self._latest_s:
            self._latest_s, self._arrived_s = piece.end_s, self._elapsed_s()
        return signal, piece

    def review(self) -> dict[str, Any]:
        """Work out the figures anew."""
        now_s = self.now_s
        forget_runs(self._timeline)
        for channel in self.channels.values():
            channel.detect()
        ecg, ppg = self.channels.get("ecg"), self.channels.get("ppg")
        reading = ppg.oximetry(now_s) if ppg else None
        return {
            "board": str(self.manifest.get("board", "")),
            "sensor": part_name(self._status) if self._status else None,
            "lanes": [lane for channel in self.channels.values() for lane in channel.lanes],
            "channels": {name: _figures(each, now_s) for name, each in self.channels.items()},
            "oximetry": asdict(reading) if reading else None,
            "durations_ms": ecg.durations_ms(now_s) if ecg else {},
            "classes": dict(ecg.classes) if ecg else {},
            "proof": self._live_check.review(),
        }


def _figures(channel: LiveChannel, now_s: float) -> dict[str, Any]:
    return {
        "heart_rate_bpm": channel.rhythm.rate_bpm(now_s),
        "quality": channel.quality(now_s),
        "gaps": channel.trace.gaps,
        "lost_s": channel.trace.lost_s,
    }
