"""Chains that between them hold every kernel, and their stress vectors."""

from dicrotic.firmware.chains.stage import Stage
from dicrotic.hw_sim.targets import interpreter
from dicrotic.toolchain.setups import detectors
from dicrotic.toolchain.sources import firmware_folder
from dicrotic.verification.stress.sources import probed_chains
from dicrotic.verification.stress.vectors import searched_vectors

LOW_PASS = (970_000, 1_940_000, 970_000, -489_000_000, 224_500_000)
BUILDING_BLOCKS = [
    Stage("level", "dc_removal", (6,)),
    Stage("fir", "fir", (4, 3, -7, 24, -7, 3)),
    Stage("biquad", "biquad", LOW_PASS),
    Stage("sum", "moving_sum", (300, 3)),
]


def building_block_state(stage):
    code = f"from firmware.kernels.{stage.kernel} import *\n"
    code += f"print(*{stage.kernel}_state(*{stage.params}))"
    printed = interpreter.run(code, interpreter.package_sources(firmware_folder()))
    return [int(word) for word in printed.split()]


def other_setups():
    """Each detector but the default ones."""
    return [
        {"signal": signal, "fs_hz": fs_hz, "detector": name.replace("-", "_")}
        for signal, fs_hz in (("ecg", 250), ("ppg", 100))
        for name in detectors(signal)
        if name != "default"
    ]


def stress_vectors(setup):
    chain = probed_chains(firmware_folder(), {setup["signal"]: setup})[setup["signal"]]
    return searched_vectors(chain, setup, 0)
