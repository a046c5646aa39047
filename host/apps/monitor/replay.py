"""Play a capture's frames again, at the pace at which they came."""

from collections.abc import Iterator
from pathlib import Path

from ...errors import InputError
from ...link.capture.format import read_header
from ...link.decoder import Decoder, Received
from ...link.timeline import Timeline

_STEP_S = 0.1
_LONGEST_WAIT_S = 5
_CHUNK_BYTES = 4096


class Replay:
    """A source with a clock of its own, which moves only when it is polled."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("rb")
        try:
            read_header(self._file, path.name)
            self._frames = self._timed_frames()
            self._next = next(self._frames, None)
            if self._next is None:
                raise InputError(f"{path.name} holds no samples; record it again.")
        except InputError:
            self.close()
            raise
        self._elapsed_s = 0.0

    @property
    def ended(self) -> bool:
        """Say whether every frame has been given."""
        return self._next is None

    def poll(self) -> list[Received]:
        """Give the frames of the next step."""
        self._elapsed_s += _STEP_S
        due = []
        while self._next and self._next[0] <= self._elapsed_s:
            due.append(self._next[1])
            self._next = next(self._frames, None)
        return due

    def elapsed_s(self) -> float:
        """Give the time played."""
        return self._elapsed_s

    def close(self) -> None:
        """Let go of the file."""
        self._file.close()

    def _timed_frames(self) -> Iterator[tuple[float, Received]]:
        """Say when each frame is due. A long gap is cut short."""
        decoder, timeline = Decoder(), Timeline()
        due_s, latest_s = 0.0, None
        while data := self._file.read(_CHUNK_BYTES):
            for received in decoder.feed(data):
                if placed := timeline.add(received.frame):
                    track = timeline.tracks[placed.block.channel]
                    time_s = track.runs[-1].start_s(track.fs_hz) + placed.position / track.fs_hz
                    if latest_s is None or time_s > latest_s:
                        due_s += 0 if latest_s is None else min(time_s - latest_s, _LONGEST_WAIT_S)
                        latest_s = time_s
                yield due_s, received
