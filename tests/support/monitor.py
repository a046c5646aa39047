"""A monitor on a loopback port, and feeds that run in simulated time."""

import http.client
import json
import shutil
import threading
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass

from dicrotic.apps.monitor import connection
from dicrotic.apps.monitor.board_thread import BoardThread
from dicrotic.apps.monitor.choices import GIVEN, SIMULATOR
from dicrotic.apps.monitor.connection import open_given
from dicrotic.apps.monitor.feed import Feed
from dicrotic.apps.monitor.library import Library
from dicrotic.apps.monitor.server import Server
from dicrotic.apps.monitor.settings import Settings
from dicrotic.toolchain.sources import firmware_folder
from support.ports import ScriptedPort

PNG = b"\x89PNG\r\n\x1a\n" + bytes(16)
PATIENCE_S = 60


@contextmanager
def feeding(folder, **settings):
    chosen = Settings(folder=folder, **settings)
    feed = Feed(open_given(chosen), chosen, Library(folder))
    try:
        yield feed
    finally:
        feed.stop()


def run(feed, seconds):
    """Step a feed, and give its state as the page would get it."""
    end_s = feed.source.elapsed_s() + seconds
    while feed.running and feed.source.elapsed_s() < end_s:
        feed.step()
    return json.loads(json.dumps(feed.describe(), allow_nan=False))


def sketch(monkeypatch, lines, fs_hz=100):
    """Have any port print these lines."""
    port = ScriptedPort([line.encode() + b"\n" for line in lines], fs_hz)
    monkeypatch.setattr(connection, "open_serial", lambda *_: port)


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return found


def wrong_firmware(folder):
    """Copy the firmware, with a moving sum that is one too high."""
    copy = shutil.copytree(firmware_folder(), folder / "firmware")
    kernel = copy / "kernels" / "moving_sum.py"
    text = kernel.read_text()
    assert "block[i] = total" in text
    kernel.write_text(text.replace("block[i] = total", "block[i] = 1 + total"))
    return copy


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


@dataclass
class Served:
    board_thread: BoardThread
    server: Server

    @property
    def folder(self):
        return self.board_thread.library.folder

    def request(self, path, body=None, **headers):
        """Send a GET, or with a body a POST. Underscores in a header's name stand for dashes."""
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        address = self.server.server_address
        with closing(http.client.HTTPConnection(*address[:2], timeout=PATIENCE_S)) as connection:
            connection.request("GET" if body is None else "POST", path, body, named)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def command(self, command, **fields):
        return self.request(f"/api/{command}", json.dumps(fields), Content_Type="application/json")

    def until(self, condition):
        """Wait for a state that has figures and meets the condition."""
        return until(lambda: (s := self.board_thread.live()).get("figures") and condition(s) and s)

    @contextmanager
    def held(self, condition):
        """Stop the simulation in a passing state, so that a slow browser still sees it."""
        self.until(condition)
        released = threading.Event()
        threading.Thread(target=self.board_thread.control, args=[lambda _: released.wait()]).start()
        try:
            yield
        finally:
            released.set()


@contextmanager
def serving(folder, *, start=True, token=False, port=0, **settings):
    chosen = Settings(folder=folder, **settings)
    with (
        closing(BoardThread(chosen)) as board_thread,
        Server(board_thread, "127.0.0.1", port, token) as server,
    ):
        if start:
            board_thread.connect(GIVEN if chosen.source else SIMULATOR)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield Served(board_thread, server)
        finally:
            server.shutdown()
