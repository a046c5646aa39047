"""Refuse pins that a board cannot spare, before anything is built or flashed."""

from ..boards import Board
from ..errors import InputError


def check_pins(board: Board) -> None:
    """Hold a profile's pins against the table of chips.

    Loading a profile does not do this, so that a board which already runs it can still be read.
    """
    if complaint := _complaint(board):
        raise InputError(f"{board.name}: {complaint}.")


def _complaint(board: Board) -> str | None:
    chip, ppg = board.facts, board.ppg
    used = {"ppg.sda": ppg.sda, "ppg.scl": ppg.scl} if ppg else {}
    # An ATmega's ecg.pin counts ADC channels, not pins.
    if board.ecg and board.family != "avr":
        used["ecg.pin"] = board.ecg.pin
    for key, pin in used.items():
        if pin not in chip.pins:
            return f"{key} is {pin}, a pin that the {board.chip} lacks; choose another"
        if pin in chip.reserved_pins and pin not in board.free_pins:
            return (
                f"{key} is {pin}, which belongs to {chip.reserved_pins[pin]}; choose another pin, "
                "or list it in free_pins if your board leaves it free"
            )
        if pin in chip.input_only_pins and key != "ecg.pin":
            return f"{key} is {pin}, which is an input only and cannot drive I²C; choose another"
    if ppg and ppg.i2c_bus >= chip.i2c_buses and board.family != "avr":
        return f"ppg.i2c_bus must be 0, because the {board.chip} has one I²C bus"
    return None
