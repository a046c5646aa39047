"""One source from its opening to its end, with what is recorded and measured on it."""

import math
from typing import Any

from ...errors import InputError
from ...hrv.norms import Sex
from ...hw_sim.targets.board import SimulatedBoard
from ...link.decoder import Received
from ...link.frames import Hello, HostTime
from .active_recording import ActiveRecording
from .bench import describe_bench
from .channels import LiveChannel
from .connection import Connection, time_mark
from .journal import Excerpt
from .library import Library
from .measurement import Measurement
from .settings import Settings
from .traces import SILENCE_S, Piece
from .view import View

_REVIEW_EVERY_S = 0.5
# A recording begins a moment after it is asked for, so it outlasts its measurement by this much.
_OVERRUN_S = 1


class Feed:
    """Has no thread and no clock of its own: `step` moves it on."""

    def __init__(self, source: Connection, settings: Settings, library: Library) -> None:
        self.source = source
        self.running = True
        self._measurement: Measurement | None = None
        self.problem: str | None = None
        self._settings, self._library = settings, library
        self._view: View | None = None
        self._recording: ActiveRecording | None = None
        self._record_until_s = math.inf
        self._recorded: dict[str, Any] | None = None
        self._mark = time_mark(source.elapsed_s())
        self._greeting: list[Received] = []
        self._figures: dict[str, Any] | None = None
        self._heard_s = self._reviewed_s = source.elapsed_s()

    @property
    def recording_name(self) -> str | None:
        """Name the file that is being written."""
        return self._recording.name if self._recording else None

    def step(self) -> None:
        """Read the source once."""
        received = self.source.poll()
        now_s = self.source.elapsed_s()
        pieces = [samples for each in received if (samples := self._add(each, now_s))]
        if self._recording:
            self._write(self._recording, received, pieces)
        if self._view and self._view.now_s >= self._record_until_s:
            self._finish_recording()
        if self._view and self._measurement:
            self._measurement.advance(self._view.now_s)
        if self._view and now_s - self._reviewed_s >= _REVIEW_EVERY_S:
            self._reviewed_s, self._figures = now_s, self._view.review()
        if self.source.ended():
            self.stop()

    def stop(self) -> None:
        """Let go of the source. What was last shown stays."""
        if self.running:
            self.running = False
            self._end_work()
            self.source.close()

    def channel(self, signal: str) -> LiveChannel:
        """Give a channel of the running board."""
        channels = self._live().channels
        if signal not in channels:
            raise InputError(f"The source has no such signal; choose {' or '.join(channels)}.")
        return channels[signal]

    def simulated(self) -> SimulatedBoard:
        """Give the running simulated board."""
        if not (self.running and self.source.simulated):
            raise InputError("This needs the simulated board; choose it as the source.")
        return self.source.simulated

    def record(self, on: bool) -> None:
        """Begin or finish a capture in the library."""
        if not on:
            if self._recording and self._measurement and self._measurement.collecting:
                raise InputError("The measurement needs this recording; wait for it, or cancel it.")
            self._finish_recording()
        elif self._recording:
            self._record_until_s = math.inf
        else:
            view = self._live()
            if self.source.kind == "capture":
                raise InputError("This is a recording already; export it instead.")
            greeting = [] if "kernels" in view.manifest else self._greeting
            self._recording = ActiveRecording(
                self.source, self._library, greeting, view.channels, view.now_s
            )
            self.problem = None

    def measure(self, signal: str, seconds: int, age_years: int, sex: Sex) -> None:
        """Begin a guided measurement, in place of any other, and record it if nothing does."""
        channel, view, norms = self.channel(signal), self._live(), self._settings.norms
        classes = view.channels.get("ecg", channel).classes.counts
        measurement = Measurement(channel, view.now_s, seconds, age_years, sex, norms, classes)
        self.forget_measurement()
        self._measurement = measurement
        if self.source.kind == "capture":
            measurement.keep_with(self._library, self.source.label, view.now_s - view.first_s)
            return
        if not self._recording:
            try:
                self.record(True)
            except InputError as error:
                self.problem = f"The measurement will not be saved. {error}"
                return
            self._record_until_s = view.now_s + seconds + _OVERRUN_S
        assert self._recording
        start_s = view.now_s - self._recording.start_s
        measurement.keep_with(self._library, self._recording.name, start_s)

    def forget_measurement(self) -> None:
        """Cancel the measurement, or clear its result."""
        self._measurement = None
        if self._record_until_s < math.inf:
            self._finish_recording()

    def excerpt(self) -> Excerpt:
        """Give the entries to draw."""
        return self._view.journal.excerpt() if self._view else Excerpt()

    def describe(self) -> dict[str, Any]:
        """Give everything else that the page shows."""
        source, view = self.source, self._view
        channels = view.channels if view else {}
        now_s = view.now_s if view else 0
        return {
            "status": self._status(),
            "kind": source.kind,
            "problem": self.problem or (view.trouble if view and self.running else None),
            "now_s": now_s,
            "figures": self._figures,
            "detectors": {
                signal: {"chosen": channel.detector, "offered": channel.detectors}
                for signal, channel in channels.items()
            },
            "bench": describe_bench(source.simulated) if source.simulated else None,
            "recording": self._recording.describe(now_s) if self._recording else None,
            "recorded": self._recorded,
            "measurement": self._measurement.describe() if self._measurement else None,
        }

    def _status(self) -> str:
        if not self.running:
            return "ended" if self.source.ended() else "stopped"
        if self.source.elapsed_s() - self._heard_s > SILENCE_S:
            return "silent"
        return "live" if self._view else "connecting"

    def _live(self) -> View:
        if not (self.running and self._view):
            raise InputError("No board is streaming; start a source first.")
        return self._view

    def _add(self, received: Received, now_s: float) -> tuple[str, Piece] | None:
        frame = received.frame
        if isinstance(frame, HostTime):
            self._mark = received
        else:
            self._heard_s = now_s
        if isinstance(frame, Hello) and not (self._view and self._view.manifest == frame.manifest):
            # The first hello, or the board was flashed anew.
            self._end_work()
            self._view = View(frame.manifest, self.source, self._settings)
            self._greeting = [self._mark, received]
            self._view.add(self._mark.frame)
        samples = self._view.add(frame) if self._view else None
        if samples and self._measurement:
            self._measurement.add(*samples)
        return samples

    def _finish_recording(self) -> None:
        if self._recording and self._view:
            self._recording.close()
            self._recorded = self._recording.describe(self._view.now_s)
        self._recording, self._record_until_s = None, math.inf

    def _write(
        self, recording: ActiveRecording, received: list[Received], pieces: list[tuple[str, Piece]]
    ) -> None:
        try:
            recording.add(received, pieces)
        except InputError as error:
            self.problem = str(error)
            self._finish_recording()

    def _end_work(self) -> None:
        self._finish_recording()
        if self._measurement:
            self._measurement.interrupt()
