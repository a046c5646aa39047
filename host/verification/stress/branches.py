"""Count the branches that given signals take. A branch is one outcome of one condition."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...arrays import Words
from ...toolchain.setups import Setup
from .injecting import PROBES_IN_USE
from .sources import probed_chains


def taken_branches(
    firmware: Path, setups: dict[str, Setup], signals: Mapping[str, Sequence[Words]]
) -> dict[str, bool] | None:
    """Say of each branch whether any stage took it; None if a kernel cannot be probed."""
    branches: dict[str, bool] = {}
    with PROBES_IN_USE:
        for name, chain in probed_chains(firmware, setups).items():
            if chain is None:
                return None
            taken = np.zeros((len(chain.probes), 2), bool)
            for vector in signals.get(name, ()):
                taken |= chain.taken(vector)
            for probe, outcomes in zip(chain.probes, taken.tolist(), strict=True):
                for word, was_taken in zip(("false", "true"), outcomes, strict=True):
                    branch = f"{probe.kernel}.py line {probe.line}: {probe.text} is {word}"
                    branches[branch] = branches.get(branch, False) or was_taken
    return branches
