"""The host's side that is made from a viper file, against MicroPython and the written mirrors."""

import numpy as np
import pytest

from dicrotic import InputError, fixedpoint
from dicrotic.engines import float_twin, run_fixed
from dicrotic.firmware.chains import LANES, chain_for
from dicrotic.toolchain.generated import GeneratedKernel, runs
from dicrotic.toolchain.golden import golden_lanes
from dicrotic.toolchain.kernel_file import KernelFile
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import kernel_path, load_board
from dicrotic.workbench import check_kernel
from dicrotic.workbench.watching import watch_chain
from support.risky_kernels import line_of, random_kernel, write_kernel

NOISE = np.random.default_rng(0).integers(-5000, 5000, 300).astype(np.int32)


@pytest.fixture(params=["compiled", "python"])
def generate(request, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(runs, "load_library", lambda source: None)
    return lambda path: GeneratedKernel(KernelFile(path))


def mirrored(kernel, params=()):
    block = NOISE.copy()
    return block[: kernel.mirror(params).process(block)]


def test_a_watched_chain_gives_what_the_written_mirrors_give():
    setup = channel_setups(load_board("uno"))["ecg"]
    lanes = dict(zip(LANES["ecg"], golden_lanes(setup, 12), strict=True))
    expected = run_fixed(chain_for(setup), lanes)
    for stage, run in watch_chain(chain_for(setup), lanes):
        assert np.array_equal(run.output, expected[stage.name]), stage.name
    assert np.count_nonzero(expected["beats"]) > 10


def test_random_kernels_run_as_in_micropython(generate, tmp_path):
    checked = 0
    for seed in range(6):
        kernel = generate(path := random_kernel(tmp_path, seed))
        run = kernel.watch(kernel.file.state(()), NOISE)
        if not run.fault:
            checked += 1
            result = check_kernel(path, lambda _, run=run: run.output, NOISE, block_sizes=[300])
            assert result, result.problem
    assert checked >= 2


@pytest.mark.parametrize(
    ("name", "params"), [("fir", (4, 3, -9, 5)), ("decimate", (5, 4, 2, 4)), ("dc_removal", (5,))]
)
def test_mirror_and_twin_equal_the_written_ones(generate, name, params):
    kernel, block = generate(kernel_path(name)), NOISE.copy()
    count = fixedpoint.create(name, params).process(block)
    assert np.array_equal(mirrored(kernel, params), block[:count])
    exact = float_twin(name)(NOISE.astype(float), *params)
    assert kernel.unrounded(params, NOISE) == pytest.approx(exact)


def test_a_twin_rounds_counters_but_not_samples(generate, tmp_path):
    kernel = generate(write_kernel(tmp_path, "block[i] = (block[i] >> 1) + i // 2 + (i & 1)"))
    assert kernel.unrounded((), np.array([1, 1, 1, 1])).tolist() == [0.5, 1.5, 1.5, 2.5]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("state[block[i]] = 1", "index"),
        ("block[i] = 1 // state[0]", "zero"),
        ("while state[0] == 0:", "does not end"),
    ],
)
def test_a_fault_stops_the_mirror_at_its_line(generate, tmp_path, body, cause):
    path = write_kernel(tmp_path, body + "\n    pass" * body.endswith(":"))
    with pytest.raises(InputError, match=f"line {line_of(path, body)}: .*{cause}"):
        generate(path).mirror(()).process(NOISE[:2].copy())
