"""UBSan sees a value pass 2**31. A board allocates at 2**30, which only MicroPython shows."""

import numpy as np
import pytest

from dicrotic.firmware.chains import chain_for
from support.mirror import assert_mirrored
from support.worst_case import hostile_lanes, setups

SETUPS = list(setups({"ecg": (199,), "ppg": (74,)}))


@pytest.mark.parametrize(
    "setup", SETUPS, ids=lambda setup: f"{setup['signal']}-{setup['detector']}"
)
def test_every_chain_stays_within_small_integers(setup):
    inputs = [lanes for _, lanes in hostile_lanes(setup, seconds=5)]
    joined = {name: np.concatenate([lanes[name] for lanes in inputs]) for name in inputs[0]}
    outputs = assert_mirrored(chain_for(setup), joined)
    assert all(np.abs(output).max() <= 2**30 for output in outputs.values())
