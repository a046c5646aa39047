"""Find a board among the USB serial ports, without opening any."""

from typing import NamedTuple

from serial.tools import list_ports

from ...boards import CHIPS, Board
from ...errors import InputError


class UsbPort(NamedTuple):
    """A serial port, and what its USB descriptor says."""

    device: str
    description: str
    vendor: int


def usb_ports() -> list[UsbPort]:
    """List the USB serial ports of this machine."""
    found = [port for port in list_ports.comports() if port.vid is not None]
    return sorted(UsbPort(port.device, port.description, port.vid) for port in found)


def find_port(board: Board | None) -> str:
    """Give the one port that can be this board, or any. Between several, the user must choose."""
    ports = usb_ports()
    chips = [board.facts] if board else CHIPS.values()
    fitting = [port for port in ports if any(port.vendor in chip.usb_ids for chip in chips)]
    if len(fitting) == 1:
        return fitting[0].device
    if not ports:
        raise InputError(
            "No USB serial port is here; plug the board in with a data cable (a Pico shows one "
            "only once it has MicroPython), or give --port."
        )
    listed = ", ".join(f"{port.device} ({port.description})" for port in fitting or ports)
    cause = "Several ports" if fitting else "None of these ports"
    name = board.name if board else "board"
    raise InputError(f"{cause} may be the {name}: {listed}; choose one with --port.")
