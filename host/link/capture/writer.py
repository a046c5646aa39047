"""Append frames to a capture so that a crash loses as little as can be."""

import os
import time
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Self

from ...errors import InputError
from .format import encode_header

_SYNC_EVERY_S = 1.0


class CaptureWriter:
    """Nothing is buffered in this process, so even kill -9 loses only what had not arrived."""

    def __init__(self, path: Path, source: str, force: bool = False) -> None:
        self.path = path
        try:
            self._file = path.open("wb" if force else "xb", buffering=0)
        except FileExistsError:
            raise InputError(f"{path} exists; choose another name, or add --force.") from None
        self._synced_s = time.monotonic()
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        details = {"started": started, "source": source[:200], "dicrotic": version("dicrotic")}
        self.write(encode_header(details))

    def write(self, data: bytes) -> None:
        """Append whole frames."""
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
            if time.monotonic() - self._synced_s >= _SYNC_EVERY_S:
                self._synced_s = time.monotonic()
                os.fsync(self._file.fileno())
        except OSError as error:
            self._file.close()
            raise InputError(
                f"Recording stopped: {self.path} cannot grow ({error.strerror}); "
                "what it holds so far still opens."
            ) from error

    def close(self) -> None:
        """Finish. There is no trailer, so an unclosed capture is just as whole."""
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
