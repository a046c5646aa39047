"""Answer one browser connection."""

import json
import os
import tempfile
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote

from ...errors import InputError
from .api import COMMANDS, QUERIES, Fields
from .board_thread import BoardThread
from .export import export
from .guards import Guard, RefusedError
from .library import NotFoundError

LARGEST_JSON_BYTES = 64 * 1024
LARGEST_SNAPSHOT_BYTES = 4 * 1024**2
_CHUNK_BYTES = 1 << 16
_PAGE_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_PAGE_FILES = {
    "/" if path.suffix == ".html" else f"/{path.name}": path
    for path in Path(__file__).with_name("page").iterdir()
    if path.suffix in _PAGE_TYPES
}
_ALWAYS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Handler(BaseHTTPRequestHandler):
    """Every request passes the guard first. A refusal is one sentence of plain text."""

    protocol_version = "HTTP/1.1"
    timeout = 15
    disable_nagle_algorithm = True

    def __init__(self, board_thread: BoardThread, guard: Guard, *connection: Any) -> None:
        self._board_thread, self._guard = board_thread, guard
        super().__init__(*connection)

    def do_GET(self) -> None:
        self._answer(self._get)

    def do_POST(self) -> None:
        self._answer(self._post)

    def log_message(self, format: str, *arguments: Any) -> None:
        """Log nothing: there are several requests a second, and the first holds the token."""

    def _answer(self, route: Callable[[str, dict[str, str]], None]) -> None:
        path, _, query_text = self.path.partition("?")
        query = dict(parse_qsl(query_text))
        try:
            self._guard.check(self.headers, path, query.get("token", ""))
            route(path, query)
        except RefusedError as error:
            self._refuse(error.status, str(error))
        except NotFoundError as error:
            self._refuse(HTTPStatus.NOT_FOUND, str(error))
        except InputError as error:
            self._refuse(HTTPStatus.BAD_REQUEST, str(error))
        except (ConnectionError, TimeoutError):
            raise
        except OSError as error:
            self._refuse(HTTPStatus.CONFLICT, f"{error.strerror}; check the monitor's folder.")

    def _get(self, path: str, query: dict[str, str]) -> None:
        if self.headers.get("Content-Length", "0") != "0" or "Transfer-Encoding" in self.headers:
            raise InputError("A GET request has no body; leave it out.")
        if path == "/api/live":
            cursor = _whole_number(query.get("cursor", "0"), "The cursor")
            self._send_json(self._board_thread.live(query.get("stream", ""), cursor))
        elif path in QUERIES:
            self._send_json(QUERIES[path](self._board_thread))
        elif path.startswith("/files/"):
            self._send_saved(unquote(path.removeprefix("/files/")), query.get("as"))
        elif page := _PAGE_FILES.get(path):
            cookie = {"Set-Cookie": self._guard.cookie} if self._guard.token and path == "/" else {}
            self._send(page.read_bytes(), f"{_PAGE_TYPES[page.suffix]}; charset=utf-8", cookie)
        else:
            raise NotFoundError("There is no such page; start from the monitor's address.")

    def _post(self, path: str, query: dict[str, str]) -> None:
        if path == "/api/snapshot":
            png = self._body("image/png", LARGEST_SNAPSHOT_BYTES)
            name = self._board_thread.library.save_snapshot(query.get("label", ""), png)
            self._send_json({"name": name})
        elif path in COMMANDS:
            body = self._body("application/json", LARGEST_JSON_BYTES)
            try:
                members = json.loads(body)
            except (RecursionError, ValueError):
                members = None
            COMMANDS[path](self._board_thread, Fields(members))
            self._send_json({})
        else:
            raise NotFoundError("There is no such command; reload the page.")

    def _body(self, content_type: str, largest_bytes: int) -> bytes:
        # No form of another site can send these types.
        if self.headers.get_content_type() != content_type:
            raise RefusedError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"Send this as {content_type}.")
        length = _whole_number(self.headers.get("Content-Length", ""), "Content-Length")
        if length > largest_bytes:
            raise RefusedError(
                HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
                f"The request is over the limit of {largest_bytes // 1024} KB; send less.",
            )
        body = self.rfile.read(length)
        if len(body) < length:
            raise InputError("The request was cut short; send it again.")
        return body

    def _send_saved(self, name: str, suffix: str | None) -> None:
        library = self._board_thread.library
        if suffix is None:
            self._send_file(library.path(name))
            return
        with tempfile.TemporaryDirectory(prefix="dicrotic-") as folder:
            self._send_file(export(library.recording(name), suffix, Path(folder)))

    def _send_file(self, path: Path) -> None:
        content_type = "image/png" if path.suffix == ".png" else "application/octet-stream"
        disposition = f"attachment; filename*=UTF-8''{quote(path.name, safe='')}"
        with open(path, "rb", opener=_open_no_link) as file:
            # A capture may still be growing, so send only what it holds now.
            left = os.fstat(file.fileno()).st_size
            self._begin(HTTPStatus.OK, content_type, left, {"Content-Disposition": disposition})
            while chunk := file.read(min(left, _CHUNK_BYTES)):
                self.wfile.write(chunk)
                left -= len(chunk)

    def _send_json(self, answer: dict[str, Any]) -> None:
        self._send(json.dumps(answer, separators=(",", ":")).encode(), "application/json", {})

    def _refuse(self, status: HTTPStatus, message: str) -> None:
        # The request's body may be unread, so the connection cannot be used again.
        body = message.encode(errors="replace")
        self._send(body, "text/plain; charset=utf-8", {"Connection": "close"}, status)

    def _send(
        self,
        body: bytes,
        content_type: str,
        headers: dict[str, str],
        status: HTTPStatus = HTTPStatus.OK,
    ) -> None:
        self._begin(status, content_type, len(body), headers)
        self.wfile.write(body)

    def _begin(
        self, status: HTTPStatus, content_type: str, length: int, headers: dict[str, str]
    ) -> None:
        self.send_response(status)
        described = {"Content-Type": content_type, "Content-Length": str(length)}
        for name, value in (_ALWAYS | described | headers).items():
            self.send_header(name, value)
        self.end_headers()


def _whole_number(text: str, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise InputError(f"{what} is not a whole number; give one.")
    return int(text)


def _open_no_link(path: str, flags: int) -> int:
    return os.open(path, flags | getattr(os, "O_NOFOLLOW", 0))
