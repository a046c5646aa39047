"""Listen for browsers."""

import errno
import socket
import sys
import threading
from functools import partial
from socketserver import ThreadingTCPServer
from typing import Any

from ...errors import InputError
from .board_thread import BoardThread
from .guards import Guard
from .handler import Handler

MOST_CONNECTIONS = 64


class Server(ThreadingTCPServer):
    """A thread a connection, up to `MOST_CONNECTIONS`."""

    daemon_threads = True
    # On Windows this would let two servers share a port.
    allow_reuse_address = sys.platform != "win32"
    request_queue_size = MOST_CONNECTIONS

    def __init__(
        self, board_thread: BoardThread, host: str, port: int, with_token: bool = False
    ) -> None:
        self.guard = Guard(host, with_token)
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._places = threading.Semaphore(MOST_CONNECTIONS)
        try:
            super().__init__((host, port), partial(Handler, board_thread, self.guard))
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
                raise InputError(
                    f"Port {port} is taken or reserved; give another --port, or 0 for a free one."
                ) from error
            raise InputError(
                f"{host!r} is not an address of this computer; give another --host."
            ) from error

    def url(self, wildcard_name: str = "localhost") -> str:
        """Give the address to open. A server on all interfaces goes by `wildcard_name`."""
        host, port = str(self.server_address[0]), self.server_address[1]
        name = wildcard_name if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        return f"http://{name}:{port}/" + (f"?token={self.guard.token}" if self.guard.token else "")

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._places.acquire(blocking=False)

    def process_request_thread(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request_thread(request, client_address)
        finally:
            self._places.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A closed tab is no error."""
        if not isinstance(sys.exception(), ConnectionError | TimeoutError):
            super().handle_error(request, client_address)
