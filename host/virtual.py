"""A simulated board behind a pty or a loopback TCP port, for any serial program."""

import contextlib
import os
import select
import socket
import sys
import threading
import time
from typing import Self

from .errors import InputError
from .hw_sim.targets.board import SimulatedBoard
from .type_checks import explain_wrong_types

__all__ = ["VirtualPort"]

_FASTEST = 1000
_BOOT_S = 0.001
_STEP_S = 0.02
_LONGEST_STEP_S = 0.25
_IDLE_WAIT_S = 0.05
_READER_PATIENCE_S = 0.5
_OPENING_S = 0.2  # pyserial throws away what comes while it opens a port
_READ_BYTES = 4096


class VirtualPort:
    """Serves `board` from a thread until it is closed, and closes the board then.

    `url` is a pty, or with `tcp_port` (0 for any free one) a `socket://` URL. Simulated time
    starts with the first byte from a program, and runs `speed` times as fast as real time if the
    machine can keep up. A user's sketch or script starts when a TCP client connects, and at once
    on a pty.
    """

    def __init__(
        self, board: SimulatedBoard, *, speed: float = 1, tcp_port: int | None = None
    ) -> None:
        try:
            if not 0.01 <= speed <= _FASTEST:
                raise InputError(f"--speed must lie between 0.01 and {_FASTEST}, not {speed:g}.")
            # Boot now: the first program to knock may be less patient than an emulator is slow.
            if board.waits_for_host:
                board.step_s = _BOOT_S
                board.read()
            self._end = _Terminal() if tcp_port is None else _Listener(tcp_port)
        except BaseException:
            board.close()
            raise
        self.board = board
        self.url = self._end.url
        board.step_s = min(_STEP_S * speed, _LONGEST_STEP_S)
        self._speed = speed
        self._reader_keeps_up = True
        self._failure: Exception | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def wait(self, until_s: float) -> None:
        """Return at this simulated time, or raise what stopped the board."""
        while self._thread.is_alive() and self.board.elapsed_s() < until_s:
            self._thread.join(_IDLE_WAIT_S)
        if self._failure:
            raise self._failure

    def close(self) -> None:
        """Take the port away and switch the board off."""
        if not self._closing.is_set():
            self._closing.set()
            self._thread.join()
            self._end.close()
            self.board.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def _serve(self) -> None:
        try:
            self._wait_for_host()
            due = time.monotonic()
            while not self._closing.is_set():
                due = self._step(due)
        except Exception as error:
            self._failure = error

    def _wait_for_host(self) -> None:
        while not self._closing.is_set() and not self._listen(_IDLE_WAIT_S):
            if self._end.has_reader and not self.board.waits_for_host:
                self._closing.wait(_OPENING_S)
                return

    def _step(self, due: float) -> float:
        """Run the board once, and wait for real time to catch up. Say when it will have."""
        board = self.board
        before_s = board.elapsed_s()
        self._send(board.read())
        if not board.bench.line.connected:
            self._end.hang_up()
        step_s = board.step_s / self._speed
        # A slow machine forgives itself the backlog, so that no burst follows.
        due = max(due + (board.elapsed_s() - before_s) / self._speed, time.monotonic() - 2 * step_s)
        self._closing.wait(due - time.monotonic())
        self._listen(due + step_s - time.monotonic())
        return due

    def _listen(self, patience_s: float) -> bool:
        if data := self._end.receive(max(patience_s, 0)):
            self.board.write(data)
        return bool(data)

    def _send(self, data: bytes) -> None:
        """Wait a little for a reader that lags. One that has left loses bytes, as on a cable."""
        while data:
            sent = self._end.send(data, _READER_PATIENCE_S if self._reader_keeps_up else 0)
            self._reader_keeps_up = sent > 0
            data = data[sent:] if sent else b""


class _Terminal:
    """A pty. We keep its far side open too, so that programs may come and go."""

    has_reader = True  # for all that we can tell

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pty; add --tcp 0.")
        import tty

        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.url = os.ttyname(self._far)

    def receive(self, patience_s: float) -> bytes:
        if select.select([self._near], [], [], patience_s)[0]:
            with contextlib.suppress(BlockingIOError):
                return os.read(self._near, _READ_BYTES)
        return b""

    def send(self, data: bytes, patience_s: float) -> int:
        if select.select([], [self._near], [], patience_s)[1]:
            with contextlib.suppress(BlockingIOError):
                return os.write(self._near, data)
        return 0

    def hang_up(self) -> None:
        """Do nothing: a pty that was closed could not come back under its name."""

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)


class _Listener:
    """A TCP port on the loopback interface, for one program at a time."""

    def __init__(self, port: int) -> None:
        try:
            self._server = socket.create_server(("127.0.0.1", port))
        except (OSError, OverflowError) as error:
            raise InputError(
                f"TCP port {port} is taken or not allowed; choose another, or 0 for any."
            ) from error
        self._client: socket.socket | None = None
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    @property
    def has_reader(self) -> bool:
        return self._client is not None

    def receive(self, patience_s: float) -> bytes:
        if not select.select([self._client or self._server], [], [], patience_s)[0]:
            return b""
        if self._client is None:
            self._client = self._server.accept()[0]
            self._client.setblocking(False)
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with contextlib.suppress(OSError):
            if data := self._client.recv(_READ_BYTES):
                return data
        self.hang_up()
        return b""

    def send(self, data: bytes, patience_s: float) -> int:
        if self._client and select.select([], [self._client], [], patience_s)[1]:
            with contextlib.suppress(OSError):
                return self._client.send(data)
        return 0

    def hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def close(self) -> None:
        self.hang_up()
        self._server.close()


explain_wrong_types(__name__)
