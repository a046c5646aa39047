"""The original recorder's firmware: '1' starts, '0' stops, and frames are four bare bytes."""

from ...link.decoder import Received
from ...link.ports import Port
from .alignment import Aligner
from .framing import Framer

DEFAULT_FS_HZ = 400.0
START, STOP = b"1", b"0"
_SILENCE_S = 0.5
_DRAIN_S = 0.2


class LegacySource:
    """After any silence it stops and starts the board, since a start begins on a whole frame."""

    def __init__(self, port: Port, fs_hz: float | None) -> None:
        self._port = port
        self._fs_hz = fs_hz or DEFAULT_FS_HZ
        self._framer = Framer({"board": "legacy", "channels": {"ppg": {"fs_hz": self._fs_hz}}})
        self._aligner = Aligner()
        self._greeted = False
        self._heard_s = 0.0
        self._restart()

    def poll(self) -> list[Received]:
        """Read once."""
        data, now_s = self._port.read(), self._port.elapsed_s()
        if not data:
            if now_s - self._heard_s > _SILENCE_S:
                self._restart()
            return []
        self._heard_s = now_s
        received = []
        runs = self._aligner.feed(data)
        for rows in runs:
            if rows is None:
                self._framer.gap()
                continue
            if not self._greeted:
                self._greeted = True
                received.append(self._framer.hello(now_s))
            taken_s = now_s - self._aligner.waiting / self._fs_hz if rows is runs[-1] else None
            received += self._framer.blocks("ppg", rows[:, ::-1].astype("<u2"), taken_s)
        return received

    def stop(self) -> None:
        """Ask the board to fall silent."""
        self._port.write(STOP)

    def _restart(self) -> None:
        self.stop()
        drained_s = self._port.elapsed_s() + _DRAIN_S
        while self._port.elapsed_s() < drained_s:
            self._port.read()
        self._aligner.restart()
        self._framer.gap()
        self._port.write(START)
        self._heard_s = self._port.elapsed_s()
