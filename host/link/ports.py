"""A serial port or pyserial URL, behind the face that simulated boards have too."""

import contextlib
import errno
import os
import re
import time
from typing import Protocol

import serial

from ..errors import InputError

DEFAULT_BAUD = 115_200
_NAP_S = 0.004
_READ_TRIES = 12
_WRITE_TIMEOUT_S = 1
_REOPEN_EVERY_S = 0.25
_READ_BYTES = 16_384
_SILICON_LABS = 0x10C4
# On Windows pyserial keeps only the text of the error that it met.
_WINDOWS_ERROR = re.compile(r"(FileNotFound|Permission)Error\(")


class Port(Protocol):
    """A byte stream to a board, with the clock by which to be patient."""

    def read(self) -> bytes:
        """Give what has arrived, after a short wait at most."""

    def write(self, data: bytes) -> None:
        """Send bytes, which may be lost."""

    def elapsed_s(self) -> float:
        """Give the time since the port was opened."""

    def close(self) -> None:
        """Let go of the board."""


class SerialPort:
    """Once open it never raises: a lost port reads as silence until it can be opened again."""

    def __init__(self, url: str, baud: int = DEFAULT_BAUD) -> None:
        self._url = url
        self._baud = baud
        self._began = time.monotonic()
        try:
            self._serial: serial.Serial | None = self._open()
        except (OSError, ValueError) as error:
            raise InputError(explain_open_error(url, error)) from error

    @property
    def connected(self) -> bool:
        """Say whether the port is open now."""
        return self._serial is not None

    def read(self) -> bytes:
        try:
            if self._serial is None:
                time.sleep(_REOPEN_EVERY_S)
                self._serial = self._open()
            # pyserial drops what it has gathered if the port fails during a read, and changing
            # its time-out reconfigures the port. So read without waiting, and nap between tries.
            for _ in range(_READ_TRIES):
                if data := self._serial.read(_READ_BYTES):
                    return bytes(data)
                time.sleep(_NAP_S)
            return b""
        except OSError:
            self.close()
            return b""

    def write(self, data: bytes) -> None:
        if self._serial is not None:
            with contextlib.suppress(OSError):
                self._serial.write(data)

    def elapsed_s(self) -> float:
        return time.monotonic() - self._began

    def close(self) -> None:
        if self._serial is not None:
            with contextlib.suppress(OSError):
                if os.name == "nt":
                    # Windows would drop DTR first, which resets an ESP32.
                    self._serial.rts = False
            with contextlib.suppress(OSError):
                self._serial.close()
            self._serial = None

    def _open(self) -> serial.Serial:
        port = serial.serial_for_url(
            self._url,
            self._baud,
            timeout=0,
            write_timeout=_WRITE_TIMEOUT_S,
            exclusive=True,
            do_not_open=True,
        )
        if os.name == "nt" and "://" not in self._url and _is_cp210x(self._url):
            # Its Windows driver may raise RTS before DTR, which resets an ESP32.
            port.dtr = port.rts = False
            port.open()
            port.dtr = True
            port.rts = True
        else:
            port.open()
        return port


def _is_cp210x(device: str) -> bool:
    from serial.tools import list_ports

    return any(
        port.device.upper() == device.upper() and port.vid == _SILICON_LABS
        for port in list_ports.comports()
    )


def explain_open_error(url: str, error: Exception) -> str:
    """Say in plain words why a port did not open."""
    code = getattr(error, "errno", None)
    if code is None and (met := _WINDOWS_ERROR.search(str(error))):
        # Windows has no permissions on ports, and denies access to one that is in use.
        code = errno.EBUSY if met[1] == "Permission" else errno.ENOENT
    if code == errno.ENOENT:
        return f"There is no port {url}; check the cable, or list ports with dicrotic doctor."
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"You may not open {url}; join the group that owns it (often dialout) and log in again."
        )
    if code in (errno.EBUSY, errno.EAGAIN):
        return f"{url} is busy; close the serial monitor or other program that holds it."
    return f"Cannot open {url} ({str(error).rstrip('.')}); check the name and the cable."
