"""Check a stream frame by frame, whatever it comes from."""

from collections import deque

import numpy as np

from ..boards import Board
from ..comparison.distance import Distance, chain_distance
from ..engines import run_fixed, run_float
from ..errors import InputError
from ..firmware import protocol
from ..firmware.chains import LANES
from ..hw_sim.targets.board import SimulatedBoard
from ..link.beat_log import BeatLog
from ..link.diagnosis import sensor_trouble
from ..link.frames import Block, Frame, Hello, Status
from ..link.readings import ReadingLog
from ..link.timeline import Placed, Timeline
from ..toolchain.configuration import announced_setups
from ..toolchain.golden import fingerprint
from .mirror import Mirror
from .result import ChannelReport, Mismatch
from .sample_origin import Origin


class OtherKernelsError(InputError):
    """The stream was made by kernels that this release does not have."""


class Checker:
    """Keeps the first problem that it meets. Given a simulated board, it checks samples too."""

    def __init__(self, board: Board | None = None, simulated: SimulatedBoard | None = None) -> None:
        self.timeline = Timeline()
        self.mirrors: dict[str, Mirror] = {}
        self.beat_logs: dict[str, BeatLog] = {}
        self.reading_log = ReadingLog()
        self.manifest: dict | None = None
        self.status: Status | None = None
        self.mismatch: Mismatch | None = None
        self.problem: str | None = None
        self.checks_origin = simulated is not None
        self._board = board
        self._last_checked: dict[str, Placed] = {}
        self._last_restart: dict[str, Placed] = {}
        self._excerpt_start: dict[str, Placed] = {}
        self._origins: dict[str, Origin] = {}
        self._logs: dict[str, deque] = {}
        if simulated:
            self._logs["ecg"] = simulated.converted
            if simulated.bench.sensor:
                self._logs["ppg"] = simulated.bench.sensor.produced

    def add(self, frame: Frame) -> None:
        """Take the next frame."""
        if isinstance(frame, Hello):
            self._greet(frame.manifest)
        elif isinstance(frame, Status):
            self.status = frame
        placed = self.timeline.add(frame)
        if not isinstance(frame, Block) or frame.channel not in self.mirrors:
            return
        self.reading_log.add(frame)
        if placed:
            self.beat_logs[frame.channel].add(placed)
        if placed and frame.channel in self._origins and not self.problem:
            self.problem = self._origins[frame.channel].check(placed)
        mirror = self.mirrors[frame.channel]
        if not self.problem and (mismatch := mirror.check(frame)):
            self.mismatch, self.problem = mismatch, str(mismatch)
        if placed and mirror.following and not self.problem:
            self._last_checked[frame.channel] = placed
            if frame.flags & protocol.RESTARTED:
                self._last_restart[frame.channel] = placed
            if mirror.on_longest_stretch:
                self._excerpt_start[frame.channel] = self._last_restart[frame.channel]

    def unproved(self, channels: list[str]) -> str | None:
        """Name a channel on which nothing was compared: agreement on nothing proves nothing."""
        for name in channels:
            if not self.mirrors[name].checked_samples:
                trouble = sensor_trouble(self.status) if name == "ppg" and self.status else None
                return f"No {name.upper()} samples could be checked. {trouble or ''}".strip()
        return None

    def report(self, channel: str) -> ChannelReport:
        """Sum up one sampled channel."""
        track, mirror = self.timeline.tracks[channel], self.mirrors[channel]
        beats = self.beat_logs[channel].beats(track)
        intervals_s = beats.intervals_s[beats.intervals_s > 0]
        last, first = self._last_checked.get(channel), self._excerpt_start.get(channel)
        return ChannelReport(
            fs_hz=track.nominal_fs_hz,
            measured_fs_hz=track.fs_hz,
            samples=track.sample_count,
            checked_samples=mirror.checked_samples,
            checked_until_s=track.time_s(last, len(last.block) - 1) if last else 0.0,
            stages=tuple(stage.name for stage in mirror.stages),
            beats=beats,
            heart_rate_bpm=60 / float(np.mean(intervals_s)) if len(intervals_s) else None,
            gaps_s=tuple(track.gaps_s()),
            distance=_distance(mirror, track.nominal_fs_hz),
            excerpt=mirror.excerpt()[0],
            excerpt_start_s=track.time_s(first) if first else 0.0,
        )

    def _greet(self, manifest: dict) -> None:
        if manifest == self.manifest:
            return
        if self.manifest is not None:
            raise InputError("The board's firmware or profile changed in mid-stream; start again.")
        try:
            setups = announced_setups(manifest, self._board)
            same_kernels = fingerprint(setups) == manifest.get("kernels")
        except InputError as error:
            raise OtherKernelsError(str(error)) from error
        except (ArithmeticError, ImportError, LookupError, TypeError, ValueError):
            same_kernels = False
        if not same_kernels:
            raise OtherKernelsError(
                "The board runs the kernels of another release; run dicrotic flash again."
            )
        self.manifest = manifest
        self.mirrors = {name: Mirror(setup) for name, setup in setups.items()}
        self.beat_logs = {name: BeatLog() for name in ("ecg", "ppg") if name in setups}
        for name in self._logs.keys() & setups.keys():
            self._origins[name] = Origin(name, setups[name]["fs_hz"], self._logs[name])


def _distance(mirror: Mirror, fs_hz: float) -> Distance | None:
    names = LANES[mirror.channel]
    lanes = dict(zip(names, mirror.excerpt(), strict=True))
    if not len(lanes[names[0]]):
        return None
    fixed, floating = run_fixed(mirror.stages, lanes), run_float(mirror.stages, lanes)
    return chain_distance(mirror.stages, names, fixed, floating, fs_hz)
