# mypy: ignore-errors
"""Stands in for both `sys` and `select`: the console, and polling it."""

import sys

from uctypes import addressof

from . import layout
from .mailbox import Shared, call, data, wait, words

POLLIN = 1
_READY = (None,)
_PATIENCE_US = 1_000_000


class _Console:
    def __init__(self) -> None:
        self.buffer = self

    def write(self, source: bytearray, start: int, size: int) -> int:
        call(layout.SEND, 0, size, addressof(source) + start)
        return size

    def readinto(self, target: bytearray) -> int:
        while not words[layout.INPUT_SIZE]:
            wait(layout.WAIT_FOR_INPUT, _PATIENCE_US)
        target[0] = data[layout.INPUT + Shared.input_at]
        Shared.input_at += 1
        if Shared.input_at == words[layout.INPUT_SIZE]:
            Shared.input_at = words[layout.INPUT_SIZE] = 0
        return 1


class _Poller:
    def register(self, stream: _Console, mask: int) -> None:
        pass

    def ipoll(self, timeout_ms: int) -> tuple:
        return _READY if words[layout.INPUT_SIZE] else ()


modules = sys.modules
stdin = stdout = _Console()
poll = _Poller
