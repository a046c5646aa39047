"""The bit-exact check of `verify`, kept going for as long as the page is open."""

from typing import Any

from ...boards import Board
from ...errors import InputError
from ...hw_sim.targets.board import SimulatedBoard
from ...link.beat_log import BeatLog
from ...link.frames import Frame, Hello
from ...link.timeline import Timeline
from ...verification.checker import Checker

_KEPT_RUNS = 2


class LiveCheck:
    """A mismatch stays on show. Agreement is claimed only while samples are being compared."""

    def __init__(self, board: Board | None, simulated: SimulatedBoard | None) -> None:
        self._checker = Checker(board, simulated)
        self._obstacle: str | None = None
        self._checked_samples = 0

    def add(self, frame: Frame) -> None:
        """Take the next frame."""
        if isinstance(frame, Hello) and "kernels" not in frame.manifest:
            self._obstacle = "This board sends samples only; dicrotic flash adds the kernels."
        if self._obstacle is None:
            try:
                self._checker.add(frame)
            except InputError as error:
                self._obstacle = str(error)

    def review(self) -> dict[str, Any]:
        """Give the verdict on the time since the last one, and drop what only a report needs."""
        checker, before = self._checker, self._checked_samples
        mirrors = [checker.mirrors[name] for name in checker.beat_logs]
        self._checked_samples = sum(mirror.checked_samples for mirror in mirrors)
        for mirror in checker.mirrors.values():
            mirror.history.clear()
        checker.beat_logs = {name: BeatLog() for name in checker.beat_logs}
        forget_runs(checker.timeline)
        state, detail = "exact", "Every stage on the board equals the host's."
        if checker.problem:
            state, detail = "mismatch", checker.problem
        elif self._obstacle:
            state, detail = "unchecked", self._obstacle
        elif self._checked_samples == before:
            state, detail = "waiting", "No samples to compare just now."
        return {"state": state, "detail": detail, "samples": self._checked_samples}


def forget_runs(timeline: Timeline) -> None:
    """Drop the runs before the last gap, of which a bad link makes several a second."""
    for track in timeline.tracks.values():
        del track.runs[:-_KEPT_RUNS]
