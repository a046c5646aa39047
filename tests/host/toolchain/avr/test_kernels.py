"""Every kernel translates, and its C equals its Cython mirror."""

from dataclasses import replace

import numpy as np
import pytest

from dicrotic import boards
from dicrotic.engines import run_fixed
from dicrotic.firmware.chains import LANES, chain_for
from dicrotic.toolchain.avr.stages import PlannedStage, plan_chains
from dicrotic.toolchain.golden import golden_lanes
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import firmware_folder
from support.avr import needs_gcc, run_translated
from support.chains import BUILDING_BLOCKS, building_block_state

FIRMWARE = firmware_folder()
FEATURES = {
    "ecg": ("state", "hrv", "classes"),
    "ppg": ("contact", "led", "state", "oximetry", "hrv"),
}


def every_setup():
    """Each detector, the default ones at the ends of their range, and every feature."""
    uno = boards.load("uno")
    for signal, rates_hz in (("ecg", (100, 1000)), ("ppg", (25, 1000))):
        plain = replace(getattr(uno, signal), features=())
        detectors = sorted(path.stem[4:] for path in (FIRMWARE / "chains").glob(f"{signal}_*.py"))
        for table in (
            *(replace(plain, detector=name) for name in detectors if name != "default"),
            *(replace(plain, fs_hz=rate_hz) for rate_hz in rates_hz),
            replace(plain, features=FEATURES[signal]),
        ):
            yield channel_setups(replace(uno, **{signal: table}))[signal]
    yield channel_setups(replace(uno, arrival_time=True))["timing"]


SETUPS = list(every_setup())


def rough_lanes(setup):
    """Golden vectors, then noise, silence and a weaker signal, then golden vectors again."""
    golden = golden_lanes(setup, 30)
    if setup["signal"] == "timing":
        return golden
    noise = np.random.default_rng(0).integers(0, golden.max() + 1, golden.shape)
    return np.hstack([golden, noise[:, ::4], np.full_like(golden, 900), golden // 9, golden])


def assert_equal_outputs(translated, stages, channel, lanes):
    for name, expected in run_fixed(stages, dict(zip(LANES[channel], lanes, strict=True))).items():
        np.testing.assert_array_equal(translated[name], expected, f"stage {name}")


@needs_gcc
@pytest.mark.parametrize(
    "setup", SETUPS, ids=lambda setup: f"{setup['signal']}-{setup['detector']}-{setup.get('fs_hz')}"
)
def test_a_chain_in_c_equals_the_mirror(tmp_path, setup):
    channel, lanes = setup["signal"], rough_lanes(setup)
    planned = plan_chains(FIRMWARE, {channel: setup})[channel]
    translated = run_translated(tmp_path, FIRMWARE, channel, planned, lanes)
    assert_equal_outputs(translated, chain_for(setup), channel, lanes)
    assert any(translated[stage.name].any() for stage in planned if stage.reports)


@needs_gcc
def test_the_building_blocks_in_c_equal_their_mirrors(tmp_path):
    planned, source = [], "ecg"
    for stage in BUILDING_BLOCKS:
        state = building_block_state(stage)
        planned.append(PlannedStage(stage.name, stage.kernel, source, "", 1, 0, state, []))
        source = stage.name
    lanes = rough_lanes({"signal": "ecg", "fs_hz": 250})
    translated = run_translated(tmp_path, FIRMWARE, "ecg", planned, lanes)
    assert_equal_outputs(translated, BUILDING_BLOCKS, "ecg", lanes)


def test_no_kernel_is_left_out():
    stages = [*BUILDING_BLOCKS, *(stage for setup in SETUPS for stage in chain_for(setup))]
    kernels = {path.stem for path in (FIRMWARE / "kernels").glob("[!_]*.py")}
    assert {stage.kernel for stage in stages} == kernels
