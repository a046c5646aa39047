"""Keep start-up small. MicroPython never moves an object, so garbage leaves holes for good."""

import gc
import sys

import micropython
from micropython import const

from . import chains
from .chains.stage import Stage
from .loading import load
from .viper import ptr8, ptr32

# Bits of a packed byte: another follows; in a word's first, the word is negative.
_MORE = const(0x80)
_SIGN = const(0x40)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def plan(setup: dict) -> "list[Stage]":
    """List a channel's stages, and let go of the modules and weights that described them."""
    gc.collect()
    stages = chains.chain_for(setup)
    setup.pop("weights", None)
    for name in list(sys.modules):
        folder, _, last = name.rpartition(".")
        if folder == chains.__name__ and last != "stage":
            del sys.modules[name]
            delattr(chains, last)
    return stages


def load_stage(stage: Stage) -> "tuple[Any, ptr32, bytes]":
    """Give a stage's kernel, its state, and what `restore` needs to bring that state back."""
    gc.collect()
    module = load("kernels", stage.kernel)
    state = getattr(module, stage.kernel + "_state")(*stage.params)
    stage.params = ()
    return getattr(module, stage.kernel), state, _pack(state)


def finish_loading() -> None:
    """Let go of the kernels' state functions, once every pipeline is made."""
    for name, module in sys.modules.items():
        folder, _, kernel = name.rpartition(".")
        if folder.endswith(".kernels") and hasattr(module, kernel + "_state"):
            delattr(module, kernel + "_state")
    gc.collect()


def _pack(state: ptr32) -> bytes:
    """Write each word in groups of 7 bits, the highest first. Trailing zeros are left out."""
    end = len(state)
    while end and not state[end - 1]:
        end -= 1
    packed = bytearray()
    for i in range(end):
        word, shift = state[i], 0
        while not -_SIGN <= word >> shift < _SIGN:
            shift += 7
        while shift >= 0:
            packed.append((word >> shift) & 0x7F | (_MORE if shift else 0))
            shift -= 7
    return bytes(packed)


@micropython.viper
def restore(state: ptr32, count: int, packed: ptr8, size: int) -> int:
    """Put a state of `count` words back as it began."""
    at = 0
    for i in range(count):
        word = 0
        if at < size:
            word = -1 if packed[at] & _SIGN else 0
            byte = _MORE
            while byte & _MORE:
                byte = packed[at]
                word = word << 7 | byte & 0x7F
                at += 1
        state[i] = word
    return count
