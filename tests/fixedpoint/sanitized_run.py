"""Drive all the compiled code. test_sanitizer.py runs this on a build that aborts on any fault."""

import sys

import numpy as np

import dicrotic
from dicrotic import fixedpoint
from dicrotic.delineation import delineate
from dicrotic.emd import emd
from dicrotic.engines import FixedChain, run_fixed
from dicrotic.filters import design_filter
from dicrotic.firmware.chains import chain_for
from dicrotic.hw_sim import Subject
from support.worst_case import hostile_lanes, module_names, setups


def drive(stages, lanes):
    run_fixed(stages, lanes)
    chain = FixedChain(stages, tuple(lanes))
    cuts = np.cumsum([0, 1, 1, 2, 7, 31, 64, 2047, 2049])
    for blocks in zip(
        *(np.split(lane.astype(np.int32), cuts) for lane in lanes.values()), strict=True
    ):
        list(chain.outputs(blocks))
    return {stage.kernel for stage in stages}


def drive_chains():
    driven = set()
    for setup in setups():
        for name, lanes in hostile_lanes(setup, seconds=30):
            print(setup["signal"], setup["detector"], setup.get("fs_hz"), name, flush=True)
            driven |= drive(chain_for(setup), lanes)
    designs = [design_filter(1000, 0.05, 150, order=4), design_filter(1000, 50, kind="fir")]
    for _, lanes in hostile_lanes({"signal": "ppg", "fs_hz": 1000}, seconds=30):
        for design in designs:
            driven |= drive(design.stages(), lanes)
    assert driven == set(module_names("kernels")), "a kernel is in no chain"


def drive_host_code():
    wild = np.random.default_rng(0).normal(size=20_000)
    wild[[5000, 6000, 7000, 8000]] = 1e300, -1e300, np.inf, np.nan
    for signal in ("ecg", "ppg"):
        dicrotic.detect_beats(wild, 250, signal, pulse_down=True)
    ecg = Subject().ecg_mv(np.arange(5000) / 250)
    for samples in (ecg, np.sign(ecg), wild[:5000]):
        delineate(samples, 250, np.arange(0, 20, 0.37))
        emd(samples)


assert fixedpoint.kernel.__file__.startswith(sys.argv[1]), "this is not the sanitized build"
drive_chains()
drive_host_code()
