"""Whatever the prover claims of a random kernel must hold when the kernel runs."""

import os
import time

import numpy as np
import pytest

from dicrotic.toolchain.generated import GeneratedKernel, runs
from dicrotic.toolchain.kernel_file import KernelFile
from dicrotic.toolchain.proof.interpreter import Effort, Interpreter
from dicrotic.toolchain.proof.relations import Invariants
from dicrotic.toolchain.proof.values import between
from support.risky_kernels import random_kernel

KERNELS = 2000 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 120
RANGES = ((0, 9), (-1000, 1000), (0, 65535), (-(2**28), 2**28))
EFFORTS = (Effort(4, haste=2, is_forgetful=True), Effort(4, haste=1), Effort(16, haste=0))


def signals(low, high, seed):
    random = np.random.default_rng(seed)
    yield np.repeat([low, high, low], 30)
    yield random.choice([low, high], 60)
    yield random.integers(low, high + 1, 60)
    yield np.clip(random.integers(-6, 14, 90), low, high)


def claims_and_runs(folder, seed):
    file = KernelFile(random_kernel(folder, seed))
    state, (low, high) = file.state(()), RANGES[seed // 2 % len(RANGES)]
    outcome = Interpreter(
        file.source,
        Invariants(file.source, state, {}),
        (between(low, high),) * 2,
        EFFORTS[seed % len(EFFORTS)],
        time.thread_time() + 2,
    ).run(state)
    kernel = GeneratedKernel(file)
    names = [*range(len(state)), *map(".".join, kernel.local_names)]
    return outcome, names, [kernel.watch(state, each) for each in signals(low, high, seed)]


def outside(span, values):
    return [value for value in values if value not in span.members()]


@pytest.fixture(autouse=True)
def without_compiling(monkeypatch):
    monkeypatch.setattr(runs, "load_library", lambda source: None)


def test_proofs_of_random_kernels_hold_when_they_run(tmp_path):
    proved = broken = 0
    for seed in range(KERNELS):
        try:
            outcome, names, watched = claims_and_runs(tmp_path, seed)
        except TimeoutError:
            continue
        if faults := [run.fault for run in watched if run.fault]:
            broken += 1
            assert outcome.alarms, f"proved, but {faults[0]}"
        if outcome.alarms:
            continue
        proved += 1
        for run in watched:
            assert outside(outcome.output, run.output.tolist()) == [], seed
            for name, (low, high) in zip(names, run.ranges.tolist(), strict=True):
                if low <= high and not str(name).endswith(".count"):
                    assert outside(outcome.spans[name], (low, high)) == [], (seed, name)
    print(f"{proved} proved and {broken} broke, of {KERNELS}")
    assert proved > KERNELS / 4
    assert broken > KERNELS / 10
