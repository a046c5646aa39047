"""Bound the stack from the compiler's assembly: the deepest calls, and an interrupt on top."""

import re
from functools import cache

from ...errors import InputError

_RETURN_BYTES = 2
# libgcc's multiplications and divisions call each other, and push a few registers.
_LIBRARY_BYTES = 10


def deepest_stack_bytes(assembly: str) -> int:
    """Give the most stack that a program can use. Our interrupts do not nest."""
    frames: dict[str, int] = {}
    callees: dict[str, list[tuple[str, str]]] = {}
    pattern = r"^\s*\.type\s+(\S+), @function$(.*?)^\s*\.size\s+\1,"
    for name, body in re.findall(pattern, assembly, re.MULTILINE | re.DOTALL):
        frames[name] = max(map(int, re.findall(r"__stack_usage = (\d+)", body)), default=0)
        callees[name] = re.findall(r"^\s*r?(call|jmp) ([A-Za-z_][\w.]*)$", body, re.MULTILINE)

    @cache
    def depth(name: str) -> int:
        if name not in frames:
            return _LIBRARY_BYTES
        # A jump to another function comes after this one has given its frame back.
        below = [
            depth(callee) + (frames[name] + _RETURN_BYTES if how == "call" else 0)
            for how, callee in callees[name]
        ]
        return max([frames[name], *below])

    try:
        interrupts = [depth(name) for name in frames if name.startswith("__vector_")]
        return 2 * _RETURN_BYTES + depth("main") + max(interrupts, default=0)
    except RecursionError:
        raise InputError("The C layer recurses, so its stack has no bound; use a loop.") from None
