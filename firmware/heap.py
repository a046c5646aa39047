"""Keep start-up small. MicroPython never moves an object, so garbage leaves holes for good."""

import gc
import sys

from . import chains
from .chains.stage import Stage
from .loading import load
from .viper import ptr32

# The parameters of a longer state leave enough garbage to be worth a collection.
_LONG_STATE_WORDS = 100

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


def load_stage(stage: Stage) -> "tuple[Any, ptr32, ptr32]":
    """Give a stage's kernel, its state, and a copy of that state up to its last non-zero word."""
    gc.collect()
    module = load("kernels", stage.kernel)
    state = getattr(module, stage.kernel + "_state")(*stage.params)
    stage.params = ()
    end = len(state)
    while end and not state[end - 1]:
        end -= 1
    if end > _LONG_STATE_WORDS:
        gc.collect()
    return getattr(module, stage.kernel), state, state[:end]
