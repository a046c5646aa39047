"""Tell when an ATmega's stack has run into its heap or its variables."""

from .chip import PAINT, Chip

# With so few untouched bytes in a row, the two have met.
_MET_BYTES = 2
# A stack that wrecks a program has left no more than an unused buffer untouched.
_WRECKED_BYTES = 96
_OUT_MASK, _OUT_TO_SPL = 0xFE0F, 0xBE0D


class StackWatch:
    """Samples the stack pointer, and looks at the pattern that the free RAM began with.

    `heap_pointer` is the address of avr-libc's `__brkval`, if the program's symbols give it.
    """

    def __init__(self, chip: Chip, static_end: int, heap_pointer: int | None) -> None:
        self._probe = chip.probe
        self._ram_end = chip.ram_end
        self._heap_pointer = heap_pointer
        self._static_end = static_end
        self._lowest = chip.ram_end

    def sample(self) -> None:
        """Call it often: a deep call may be brief."""
        pointer = self._probe.read_sp()
        if pointer < self._lowest and not self._is_half_set():
            self._lowest = pointer

    def has_met(self, wrecked: bool) -> bool:
        """`wrecked` says that the program has just crashed or restarted."""
        floor = self._heap_top()
        if self._lowest < floor:
            return True
        # Above the lowest pointer, the pattern is only that of local variables not yet used.
        free = bytes(self._probe.read_data(floor, self._lowest + 1 - floor))
        return PAINT * (_WRECKED_BYTES if wrecked else _MET_BYTES) not in free

    def _is_half_set(self) -> bool:
        """A function sets the pointer's high byte two instructions before its low byte."""
        code = bytes(self._probe.read_flash(self._probe.read_pc(), 4))
        words = (int.from_bytes(code[at : at + 2], "little") for at in (0, 2))
        return any(word & _OUT_MASK == _OUT_TO_SPL for word in words)

    def _heap_top(self) -> int:
        if self._heap_pointer is None:
            return self._static_end
        top = int.from_bytes(bytes(self._probe.read_data(self._heap_pointer, 2)), "little")
        return top if self._static_end < top <= self._ram_end else self._static_end
