"""Hours of random episodes: far too many for a board, but a moment's work for the host."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...arrays import Words
from ...toolchain.setups import Setup
from .episodes import draw, episode, per_second, settling, varied
from .probed_chain import NEVER, ProbedChain

Branch = tuple[int, int]
"""A probe's number, and 0 for false or 1 for true."""

# Episodes in each run from a restart: many starts, and some time to settle.
_RUN_LENGTHS = (3, 3, 3, 3, 8, 8, 20, 60)
_VARIATIONS = 3
# How many places are remembered for each branch.
_SIGHTINGS = 8


def random_runs(setup: Setup, seed: int, episodes: int) -> list[list[Words]]:
    """Make runs of episodes, each for kernels that have just started."""
    random = np.random.default_rng([seed, 1])
    runs: list[list[Words]] = []
    while episodes > 0:
        run: list[Words] = []
        genes = None
        for _ in range(_RUN_LENGTHS[len(runs) % len(_RUN_LENGTHS)]):
            settles = genes is None and len(runs) % 3 == 0
            genes = settling(random) if settles else draw(random, genes)
            run.append(episode(setup, genes, run[-1] if run else None))
        runs.append(run)
        episodes -= len(run)
    return runs


def with_variations(setup: Setup, runs: list[list[Words]], seed: int) -> list[list[Words]]:
    """Add each run at other speeds and gains, cut into pieces of 5 s."""
    random, piece = np.random.default_rng([seed, 4]), 5 * per_second(setup)
    again = [varied(setup, np.hstack(run), random) for run in runs * _VARIATIONS]
    return runs + [np.hsplit(each, range(piece, each.shape[1], piece)) for each in again]


class Pool:
    """Runs of episodes, and where in them each branch was taken."""

    def __init__(self, chain: ProbedChain, runs: list[list[Words]]) -> None:
        self.counts = np.zeros((len(chain.probes), 2))
        """How many episodes took each branch."""
        self._runs = runs
        self._sightings: dict[Branch, list[tuple[int, int]]] = defaultdict(list)
        for number, run in enumerate(runs):
            chain.restart()
            for place, lanes in enumerate(run):
                taken = chain.run(lanes) < NEVER
                chain.commit()
                self.counts += taken
                for probe, outcome in np.argwhere(taken & (self.counts <= _SIGHTINGS)).tolist():
                    self._sightings[probe, outcome].append((number, place))

    def approaches(self, branch: Branch) -> Iterator[Words]:
        """Give stretches that ended in this branch, with ever more of what led up to it."""
        for depth in (1, 2, 4, 8, 16, 32, 64):
            for number, place in self._sightings[branch]:
                if depth < 2 * (place + 1):
                    yield np.hstack(self._runs[number][max(place + 1 - depth, 0) : place + 1])
