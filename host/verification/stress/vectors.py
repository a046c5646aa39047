"""The stress vectors of one channel, in the order in which they are most likely to tell."""

import functools
import json
from collections.abc import Iterator

import numpy as np

from ...arrays import Words
from ...toolchain.setups import Setup
from .pool import Pool, random_runs, with_variations
from .probed_chain import ProbedChain
from .search import Search
from .sweep import disagreement, swept_signals

_POOL_EPISODES = {"ecg": 700, "ppg": 1600, "timing": 700}
# The search fills up to this, if the branches have not taken more. It sets the time on the link.
_LEAST_SAMPLES = {"ecg": 16_000, "ppg": 10_000, "timing": 3_000}
# A sweep goes over the pool once, and then over so many variations of it.
_ROUNDS, _ROUNDS_IF_EDITED = 2, 10


class Vectors:
    """`shipped` is the chain that the mirrors stand for, and `own` that on the target."""

    def __init__(
        self, setup: Setup, shipped: ProbedChain | None, own: ProbedChain | None, seed: int
    ) -> None:
        self.swept_samples = 0
        self._setup, self._shipped, self._own, self._seed = setup, shipped, own, seed

    def __iter__(self) -> Iterator[Words]:
        """Each vector is for kernels that have just started."""
        edited = self._own is not self._shipped
        if self._own:
            yield from self._swept(self._own, _ROUNDS_IF_EDITED if edited else _ROUNDS)
        searched = searched_vectors(self._shipped, self._setup, self._seed)
        yield from searched
        if self._own and edited:
            # An edit may have added branches, which the shipped chain's vectors know nothing of.
            runs = _runs(json.dumps(self._setup), self._seed)
            search = Search(self._own, self._setup, Pool(self._own, runs), self._seed + 1)
            for vector in searched:
                search.follow(vector)
            yield from search.vectors(0)

    def _swept(self, chain: ProbedChain, rounds: int) -> Iterator[Words]:
        self.swept_samples, found = _sweep(chain, json.dumps(self._setup), self._seed, rounds)
        if found is not None:
            yield found


def searched_vectors(chain: ProbedChain | None, setup: Setup, seed: int) -> list[Words]:
    """Give vectors that take the chain's branches; with no chain to guide it, random episodes."""
    return _searched(chain, json.dumps(setup), seed)


@functools.lru_cache(maxsize=8)
def _runs(setup_json: str, seed: int) -> list[list[Words]]:
    setup = json.loads(setup_json)
    return random_runs(setup, seed, _POOL_EPISODES[setup["signal"]])


@functools.lru_cache(maxsize=16)
def _sweep(chain: ProbedChain, setup_json: str, seed: int, rounds: int) -> tuple[int, Words | None]:
    setup, samples = json.loads(setup_json), 0
    for vector in swept_signals(setup, _runs(setup_json, seed), rounds, seed):
        samples += vector.shape[1]
        if (found := disagreement(chain, setup, vector)) is not None:
            return samples, found
    return samples, None


@functools.lru_cache(maxsize=16)
def _searched(chain: ProbedChain | None, setup_json: str, seed: int) -> list[Words]:
    setup, runs = json.loads(setup_json), _runs(setup_json, seed)
    samples = _LEAST_SAMPLES[setup["signal"]]
    if chain is None:
        return [np.hstack(max(runs, key=len))[:, :samples]]
    return Search(chain, setup, Pool(chain, with_variations(setup, runs, seed)), seed).vectors(
        samples
    )
