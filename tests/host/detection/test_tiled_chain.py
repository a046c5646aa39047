import numpy as np
import pytest

from dicrotic.detection.array_ops import Lane
from dicrotic.detection.tiled_chain import TiledChain
from dicrotic.engines import create_mirror, run_fixed
from dicrotic.firmware.chains.stage import Stage, route

SUM = Stage("sum", "moving_sum", (3, 0))


class InPython:
    """Stands for a project's kernel, which is not compiled with ours."""

    def __init__(self, kernel):
        self.process = kernel.process


def tiled(stages, wrap=lambda kernel: kernel):
    kernels = [wrap(create_mirror(stage.kernel, stage.params)) for stage in stages]
    return TiledChain(kernels, route(stages, ("ecg",)), 1, create_mirror("curvature", (2,)))


def lane(words):
    return Lane(words, 0, 65535, False, 0, 65535)


@pytest.mark.parametrize("wrap", [lambda kernel: kernel, InPython])
@pytest.mark.parametrize("share", [0.002, 1])
def test_sparse_and_dense_words_equal_those_of_whole_blocks(wrap, share):
    random = np.random.default_rng(0)
    words = (random.integers(0, 65536, 40_001) * (random.random(40_001) < share)).astype(np.int32)
    whole = run_fixed([SUM, Stage("watch", "curvature", (2,), "ecg")], {"ecg": words})
    chain = tiled([SUM], wrap)
    found = [chain.process(lane(part), True) for part in np.split(words, [0, 63, 30_000])]
    for parts, expected in zip(zip(*found, strict=True), whole.values(), strict=True):
        places, given = np.concatenate(parts, axis=1)
        np.testing.assert_array_equal(places, np.flatnonzero(expected))
        np.testing.assert_array_equal(given, expected[places])


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        (Stage("picks", "qrs_picker", (125, 20)), "side input"),
        (Stage("thinned", "decimate", (1, 1, 2, 0)), "decimation"),
    ],
)
def test_a_miswired_stage_is_refused(stage, message):
    with pytest.raises(ValueError, match=message):
        tiled([stage]).process(lane(np.zeros(100, np.int32)), True)
