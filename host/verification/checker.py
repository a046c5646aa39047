"""Check a stream frame by frame, whatever it comes from."""

from collections import deque

from ..boards import Board
from ..errors import InputError
from ..firmware import protocol
from ..hw_sim.targets.board import SimulatedBoard
from ..link.beat_log import BeatLog
from ..link.diagnosis import sensor_trouble
from ..link.frames import Block, Frame, Hello, HostTime, Status
from ..link.readings import ReadingLog
from ..link.timeline import Placed, Timeline
from ..toolchain.golden import fingerprint
from ..toolchain.setups import Setup, announced_setups
from .mirror import Mirror
from .result import Mismatch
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
        self.setups: dict[str, Setup] = {}
        self.status: Status | None = None
        self.host_s = self.greeted_s = 0.0
        """The host's clock now, and at the first hello."""
        self.heard_s: dict[str, float] = {}
        """The host's clock at each channel's last block."""
        self.mismatch: Mismatch | None = None
        self.problem: str | None = None
        self.checks_origin = simulated is not None
        self._board = board
        self.last_checked: dict[str, Placed] = {}
        self._last_restart: dict[str, Placed] = {}
        self.excerpt_start: dict[str, Placed] = {}
        self._origins: dict[str, Origin] = {}
        self._logs: dict[str, deque] = {}
        if simulated:
            self._logs["ecg"] = simulated.converted
            if simulated.bench.sensor:
                self._logs["ppg"] = simulated.bench.sensor.produced

    def add(self, frame: Frame) -> None:
        """Take the next frame."""
        if isinstance(frame, Hello):
            self._greet(frame)
        elif isinstance(frame, Status):
            self.status = frame
        elif isinstance(frame, HostTime):
            self.host_s = frame.elapsed_s
        placed = self.timeline.add(frame)
        if not isinstance(frame, Block) or frame.channel not in self.mirrors:
            return
        self.heard_s[frame.channel] = self.host_s
        self.reading_log.add(frame)
        if placed:
            self.beat_logs[frame.channel].add(placed)
        if placed and frame.channel in self._origins and not self.problem:
            self.problem = self._origins[frame.channel].check(placed)
        mirror = self.mirrors[frame.channel]
        if not self.problem and (mismatch := mirror.check(frame)):
            self.mismatch, self.problem = mismatch, str(mismatch)
        if placed and mirror.following and not self.problem:
            self.last_checked[frame.channel] = placed
            if frame.flags & protocol.RESTARTED:
                self._last_restart[frame.channel] = placed
            if mirror.on_longest_stretch:
                self.excerpt_start[frame.channel] = self._last_restart[frame.channel]

    def unchecked(self, channels: list[str]) -> str | None:
        """Name a channel on which nothing was compared: agreement on nothing shows nothing."""
        for name in channels:
            if not self.mirrors[name].checked_samples:
                trouble = sensor_trouble(self.status) if name == "ppg" and self.status else None
                return f"No {name.upper()} samples could be checked. {trouble or ''}".strip()
        return None

    def _greet(self, hello: Hello) -> None:
        manifest = hello.manifest
        if manifest == self.manifest:
            return
        if self.manifest is not None:
            raise InputError("The board's firmware or profile changed in mid-stream; start again.")
        try:
            setups = announced_setups(manifest, self._board, hello.version)
            # A user's copy of the version 1 firmware carries a manifest that this release wrote.
            same_kernels = manifest.get("kernels") == fingerprint(setups) or (
                manifest.get("kernels") == fingerprint(announced_setups(manifest, self._board))
            )
        except InputError as error:
            raise OtherKernelsError(str(error)) from error
        except (ArithmeticError, ImportError, LookupError, TypeError, ValueError):
            same_kernels = False
        if not same_kernels:
            raise OtherKernelsError(
                "The board runs the kernels of another release; run dicrotic flash again."
            )
        self.manifest, self.setups, self.greeted_s = manifest, setups, self.host_s
        self.mirrors = {name: Mirror(setup) for name, setup in setups.items()}
        self.beat_logs = {name: BeatLog(setups[name]) for name in ("ecg", "ppg") if name in setups}
        for name in self._logs.keys() & setups.keys():
            self._origins[name] = Origin(name, setups[name]["fs_hz"], self._logs[name])
