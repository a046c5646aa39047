"""Look for a signal on which a chain's source and the host's mirrors disagree.

A slightly wrong constant may change one decision in an hour. No board could be fed so much, but
the host can, and then the board needs to see only the run that showed the difference.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Words
from ...engines import FixedChain
from ...firmware.chains import LANES, chain_for
from ...toolchain.setups import Setup
from .episodes import varied
from .probed_chain import ProbedChain

# Past the limit of any counter of samples in the shipped kernels.
_LONG_SAMPLES = 280_000


def swept_signals(setup: Setup, runs: list[list[Words]], rounds: int, seed: int) -> Iterator[Words]:
    """Give the runs, then variations of them, and last what is long: a board must replay it."""
    random = np.random.default_rng([seed, 3])
    vectors = sorted(map(np.hstack, runs), key=np.size)
    yield from vectors
    joined = [np.hstack(vectors[start::16]) for start in range(16)]
    for _ in range(rounds):
        yield from (varied(setup, vector, random) for vector in joined)
    if setup["signal"] != "timing":
        longest = vectors[-1]
        yield np.hstack([longest, longest[:, -1:].repeat(_LONG_SAMPLES, axis=1), longest])
        yield np.hstack(vectors)[:, -_LONG_SAMPLES:]


def disagreement(chain: ProbedChain, setup: Setup, vector: Words) -> Words | None:
    """Give the vector up to the first output that differs, if one does."""
    mirror = FixedChain(chain_for(setup), LANES[setup["signal"]])
    if [stage.name for stage in mirror.stages] != [stage.name for stage in chain.stages]:
        return vector[:, :1]
    chain.restart()
    done = 0
    for part in chain.parts(vector):
        chain.run(part)
        chain.commit()
        for stage, ours in zip(chain.stages, mirror.outputs(list(part.copy())), strict=True):
            theirs = chain.output(stage.name)
            if not np.array_equal(theirs, ours):
                shared = min(len(theirs), len(ours))
                first = np.append(np.flatnonzero(theirs[:shared] != ours[:shared]), shared)[0]
                return vector[:, : done + (first + 1) * stage.stride]
        done += part.shape[1]
    return None
