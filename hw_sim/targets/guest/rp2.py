# mypy: ignore-errors
"""The part of `rp2` that the firmware uses: a state machine that raises a steady interrupt."""

from . import layout
from .mailbox import Shared, call


class _Instruction:
    cycles = 1

    def delay(self, cycles: int) -> None:
        self.cycles += cycles


def asm_pio() -> object:
    """Give a decorator that assembles a program of one `irq`."""

    def assemble(program: object) -> _Instruction:
        instruction = _Instruction()
        program.__globals__["irq"] = lambda _flag: instruction
        program()
        return instruction

    return assemble


class StateMachine:
    """Its hard interrupts go on through a stall of the main loop."""

    def __init__(self, number: int, program: _Instruction, freq: int) -> None:
        self._rate_hz = freq // program.cycles

    def irq(self, handler: object, hard: bool) -> None:
        Shared.timer_callback = handler
        self._request = layout.START_INTERRUPT if hard else layout.START_TIMER

    def active(self, running: int) -> None:
        call(self._request, self._rate_hz if running else 0)
