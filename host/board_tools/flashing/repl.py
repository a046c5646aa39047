"""MicroPython's raw prompt on a board, through mpremote."""

import io
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from ...errors import InputError
from ...firmware import protocol
from ...link.ports import DEFAULT_BAUD, SerialPort

_SILENCE_S = 10
_START_PATIENCE_S = 120
_REBOOT = b"\x04"
_PROMPT = b">>> "
# What mpremote raises when the board falls silent in mid-sentence, or its answer is garbled.
_LINK_ERRORS = (TransportError, OSError, struct.error, SyntaxError, UnicodeDecodeError)


class NoMicroPythonError(InputError):
    """Nothing on the port gave MicroPython's prompt."""


class Repl:
    """A board whose program has been interrupted."""

    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport

    def run(self, code: str) -> None:
        """Run statements."""
        self._transport.exec(code)

    def ask(self, expression: str) -> Any:
        """Give the value of an expression whose result is a literal."""
        return self._transport.eval(expression)

    def read_file(self, path: str) -> bytes:
        """Give a file's content."""
        return bytes(self._transport.fs_readfile(path))

    def resume(self) -> None:
        """Reboot into whatever program the board has."""
        self._transport.exit_raw_repl()
        self._transport.serial.write(_REBOOT)
        self._transport.read_until(1, b"soft reboot\r\n")

    def restart(self) -> None:
        """Reboot into main.py, and wait until the firmware answers."""
        serial = self._transport.serial
        self.resume()
        serial.write(bytes([protocol.START_INJECTION]))
        heard, deadline_s = b"", time.monotonic() + _START_PATIENCE_S
        while not heard.endswith((protocol.SYNC, _PROMPT)) and time.monotonic() < deadline_s:
            heard += serial.read(1)
        if not heard.endswith(protocol.SYNC):
            raise InputError(_explain_failed_start(heard.decode(errors="replace")))
        serial.write(bytes([protocol.STOP]))


@contextmanager
def open_repl(port: str, *, reboot: bool, patience_s: float | None = None) -> Iterator[Repl]:
    """Interrupt the board. With `reboot`, its memory is cleared too and main.py is not run."""
    transport = None
    try:
        # mpremote prints what it did not expect, and stdout belongs to the result.
        with redirect_stdout(io.StringIO()):
            transport = _open(port)
            transport.serial.write_timeout = _SILENCE_S
            transport.serial.timeout = patience_s or _SILENCE_S
            _interrupt(transport, port, reboot, transport.serial.timeout)
            transport.serial.timeout = _SILENCE_S
            yield Repl(transport)
    except TransportExecError as error:
        cause = error.error_output.strip().rpartition("\n")[2]
        raise InputError(f"The board raised {cause}; run dicrotic flash again.") from error
    except _LINK_ERRORS as error:
        raise InputError(
            f"The link to {port} broke; check the cable and run the command again."
        ) from error
    finally:
        if transport:
            with suppress(OSError):
                transport.close()
            transport.serial.close()


def _open(port: str) -> SerialTransport:
    try:
        return SerialTransport(port, DEFAULT_BAUD)
    except (TransportError, ValueError):
        # Its reasons for a missing, busy or forbidden port are plainer than mpremote's.
        SerialPort(port).close()
        raise


def _interrupt(transport: SerialTransport, port: str, reboot: bool, patience_s: float) -> None:
    """Try twice: opening the port resets an ESP32, which then misses the first Ctrl-C."""
    for _ in range(2):
        with suppress(TransportError):
            transport.enter_raw_repl(soft_reset=reboot, timeout_overall=patience_s)
            return
    raise NoMicroPythonError(
        f"No MicroPython answers on {port}; install it from micropython.org, or choose "
        "another --port."
    )


def _explain_failed_start(printed: str) -> str:
    errors = [line.strip() for line in printed.splitlines() if "Error" in line]
    if not errors:
        return "The firmware does not start; check that the board's boot.py returns."
    short_of_memory = errors[-1].startswith("MemoryError")
    remedy = "drop a feature from the profile" if short_of_memory else "check the profile's pins"
    return f"The firmware does not start ({errors[-1]}); {remedy} and flash again."
