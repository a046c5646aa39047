# mypy: ignore-errors
"""The guest's side of the mailbox. From the first wait on, the heap is locked.

Nothing here allocates either, so any MemoryError is the firmware's.
"""

from array import array

import micropython
import uctypes

import host

from . import layout

words = array("i", bytearray(layout.BYTE_COUNT))
_ADDRESS = str(uctypes.addressof(words))
data = uctypes.bytearray_at(uctypes.addressof(words), layout.BYTE_COUNT)


class Shared:
    """State that the stand-in modules share."""

    locked = False
    timer_callback = None
    # While a timer callback runs, the place of its tick in the mailbox.
    tick = -1
    input_at = 0


def call(request: int, argument: int = 0, size: int = 0, buffer_at: int = 0) -> int:
    """Cross to the host. The crossing itself makes a string, so it may use the heap."""
    words[layout.REQUEST] = request
    words[layout.ARGUMENT] = argument
    words[layout.SIZE] = size
    words[layout.BUFFER_AT] = buffer_at
    if Shared.locked:
        micropython.heap_unlock()
    host.call(_ADDRESS, "")
    if Shared.locked:
        micropython.heap_lock()
    return words[layout.RESULT]


def timed(kernel: object) -> object:
    """Wrap a kernel, whose machine code would hold up scheduled callbacks until it returns."""

    def run(state: object, block: object, third: object, count: object = None) -> int:
        result = (
            kernel(state, block, third) if count is None else kernel(state, block, third, count)
        )
        call(layout.KERNEL_RAN)
        return result

    return run


def wait(request: int, duration_us: int) -> None:
    """Let time pass, then run the timer callback for each tick that fell in it."""
    if not Shared.locked:
        Shared.locked = True
        micropython.heap_lock()
    while True:
        call(request, duration_us)
        callback = Shared.timer_callback
        for i in range(words[layout.TICK_COUNT]):
            Shared.tick = i
            callback(None)
        Shared.tick = -1
        if words[layout.TICK_COUNT] < layout.MOST_TICKS:
            return
        duration_us = 0
