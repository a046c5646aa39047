"""Which kernels run on a channel, in what order and with what parameters.

A channel's `setup` is a dict of `signal`, `fs_hz`, `detector`, `features` and any settings of
those features. The module `<signal>_<detector>` gives the stages up to "beats", and the module
`with_<feature>` returns that list with its own stages added.
"""

from ..loading import load
from .stage import Stage

LANES = {"ecg": ("ecg",), "ppg": ("ir", "red"), "timing": ("timing",)}


def chain_for(setup: dict) -> "list[Stage]":
    """List the stages of one channel."""
    stages = load("chains", setup["signal"] + "_" + setup["detector"]).stages(setup)
    for feature in setup.get("features", ()):
        stages = load("chains", "with_" + feature).stages(setup, stages)
    return stages
