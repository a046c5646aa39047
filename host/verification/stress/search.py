"""Grow vectors episode by episode, keeping each time the one that shows most for its length.

First come the branches not yet taken. What room is left goes to mutants of the conditions, since
a branch can be taken and still leave no mark on an output.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Words
from ...toolchain.setups import Setup
from .episodes import GENE_COUNT, Gene, draw, episode, lengthened, per_second
from .pool import Branch, Pool
from .probed_chain import NEVER, ProbedChain

# What one step tries. More finds rarer paths, and takes longer.
_DRAWN, _APPROACHES, _CLIMB_STEPS = 12, 16, 10
# Steps in a row that find no new branch, after which the rest count as out of reach.
_PATIENCE = 6
# Mutants tried on one episode. Those that often escaped are tried less, as many cannot be told.
_TRIALS = 16


class _Candidate(NamedTuple):
    lanes: Words
    genes: Floats | None
    distances: Words


class Search:
    """Makes vectors for one chain, and remembers what they have shown."""

    def __init__(self, chain: ProbedChain, setup: Setup, pool: Pool, seed: int) -> None:
        self.untaken = np.ones((len(chain.probes), 2), bool)
        """By probe and outcome."""
        self._chain, self._setup, self._pool = chain, setup, pool
        self._random = np.random.default_rng([seed, 2])
        self._second = per_second(setup)
        # Mutants are followed only once the branches are taken.
        self._alive = np.zeros(len(chain.mutant_probes), bool)
        self._escapes = np.zeros(len(self._alive))
        self._climbs = np.zeros(self.untaken.shape)
        self._vectors: list[list[Words]] = []
        self._genes: Floats | None = None

    def follow(self, vector: Words) -> None:
        """Take note of the branches that a vector from elsewhere takes."""
        self.untaken &= ~self._chain.taken(vector)

    def vectors(self, samples: int) -> list[Words]:
        """Take every branch that can be found, then fill up to `samples` in all."""
        self._begin()
        failures = 0
        while failures < _PATIENCE and self.untaken.any():
            failures = 0 if self._take_branch(lengthen=failures > 0) else failures + 1
        for branch in self._seen_in_pool():
            self._start_for(branch)
        if self._room(samples) > 0:
            self._fill(samples)
        return [np.hstack(run) for run in self._vectors if run]

    def _room(self, samples: int) -> int:
        return samples - sum(part.shape[1] for run in self._vectors for part in run)

    def _fill(self, samples: int) -> None:
        self._alive[:] = True
        for run in self._vectors:
            self._chain.restart()
            for part in run:
                self._note(part)
        self._begin()
        while (room := self._room(samples)) > 0:
            self._expose_mutants(room)

    def _begin(self) -> None:
        self._chain.restart()
        self._vectors.append([])
        self._genes = None

    def _take_branch(self, lengthen: bool) -> bool:
        drawn = [draw(self._random, self._genes) for _ in range(_DRAWN // (1 + lengthen))]
        found = [self._tried(lengthened(genes) if lengthen else genes) for genes in drawn]
        for branch in self._seen_in_pool()[:2]:
            for lanes in islice(self._pool.approaches(branch), _APPROACHES):
                if lanes.shape[1] <= self._chain.capacity:
                    found.append(_Candidate(lanes, None, self._chain.run(lanes)))
                    if found[-1].distances[branch] < NEVER:
                        break
        if lengthen:
            for _ in range(2):
                found += self._climb(found, self.untaken[:, ::-1])
        rarities = self.untaken / np.sqrt(1 + self._pool.counts)
        worths = [np.sum(rarities[each.distances < NEVER]) / self._cost(each) for each in found]
        if not max(worths):
            return False
        self._keep(self._shortened(found[np.argmax(worths)]))
        return True

    def _start_for(self, branch: Branch) -> None:
        """Give a branch a vector of its own. The last approach is whole, so it must take it."""
        for lanes in sorted(self._pool.approaches(branch), key=np.size):
            if not self.untaken[branch]:
                break
            if self._chain.taken(lanes)[branch]:
                self._begin()
                for part in self._chain.parts(lanes):
                    self._keep(_Candidate(part, None, self._chain.run(part)))

    def _expose_mutants(self, room: int) -> None:
        chain = self._chain
        found = [self._tried(draw(self._random, self._genes), room) for _ in range(_DRAWN)]
        found = [each for each in found if each.lanes.shape[1] < 8 * self._second] or found
        boundaries = np.zeros_like(self.untaken)
        boundaries[chain.mutant_probes[self._alive], chain.mutant_outcomes[self._alive]] = True
        found += self._climb(found, boundaries, room)[-2:]
        self._keep(max(found, key=lambda each: self._kills(each) / self._cost(each)))

    def _kills(self, candidate: _Candidate) -> float:
        chain = self._chain
        mutants = np.flatnonzero(self._alive & chain.affected(chain.run(candidate.lanes)))
        luck = self._random.random(len(mutants))
        mutants = mutants[np.argsort(luck * (1 + self._escapes[mutants]))[:_TRIALS]]
        killed = chain.kills(mutants)
        self._escapes[mutants] += 1
        self._escapes[killed] = 0
        branches = np.count_nonzero(self.untaken & (candidate.distances < NEVER))
        return len(killed) + _TRIALS * branches + 0.01 * self._random.random()

    def _climb(
        self, found: list[_Candidate], wanted: np.ndarray, room: int = NEVER
    ) -> list[_Candidate]:
        """Choose one of the wanted outcomes, and bring the sides of its condition together."""
        found = [each for each in found if each.genes is not None]
        distances = np.array([each.distances for each in found])
        nearest = distances.min(axis=0)
        # Where every episode gives the same distance, there is no slope to climb.
        odds = wanted * (nearest < distances.max(axis=0)) / (1 + self._climbs) ** 2
        odds *= (nearest > 1) | self.untaken[:, ::-1]
        if not odds.any():
            return []
        probe, outcome = divmod(int(np.argmax(odds * self._random.random(odds.shape))), 2)
        self._climbs[probe, outcome] += 1
        best = min(found, key=lambda each: each.distances[probe, outcome])
        step, tried = self._step(), []
        for _ in range(_CLIMB_STEPS):
            assert best.genes is not None
            tried.append(self._tried(np.clip(best.genes + step, 0, 0.9999), room))
            was, now = (int(each.distances[probe, outcome]) for each in (best, tried[-1]))
            crossed = tried[-1].distances[probe, 1 - outcome] < NEVER
            if crossed and (self.untaken[probe, 1 - outcome] or now <= 1):
                break
            best = tried[-1] if now <= was else best
            # The secant rule: go to where the distance would vanish if it were linear in the step.
            flat = now in (was, NEVER)
            step = (
                self._step() if flat else step * np.clip(max(min(was, now), 1) / (was - now), -4, 4)
            )
        return tried

    def _step(self) -> Floats:
        moved = self._random.random(GENE_COUNT) < 0.15
        moved[Gene.LENGTH] = False
        return moved * self._random.normal(0, 10 ** self._random.uniform(-1.7, -0.5), GENE_COUNT)

    def _shortened(self, candidate: _Candidate) -> _Candidate:
        """Cut off what follows the last new branch, to within a second."""
        wanted = self.untaken & (candidate.distances < NEVER)
        short, enough = 0, candidate.lanes.shape[1]
        while enough - short > 2 * self._second:
            middle = (short + enough) // 2
            if (self._chain.run(candidate.lanes[:, :middle])[wanted] < NEVER).all():
                enough = middle
            else:
                short = middle
        return candidate._replace(lanes=candidate.lanes[:, : enough + self._second // 2])

    def _seen_in_pool(self) -> list[Branch]:
        """List the untaken branches that the pool took, the rarest tending to come first."""
        branches = np.argwhere(self.untaken & (self._pool.counts > 0))
        counts = self._pool.counts[branches[:, 0], branches[:, 1]]
        order = np.argsort(counts * self._random.random(len(counts)))
        return [(probe, outcome) for probe, outcome in branches[order].tolist()]

    def _tried(self, genes: Floats, room: int = NEVER) -> _Candidate:
        run = self._vectors[-1]
        lanes = episode(self._setup, genes, run[-1] if run else None)[:, :room]
        return _Candidate(lanes, genes, self._chain.run(lanes))

    def _cost(self, candidate: _Candidate) -> int:
        return int(candidate.lanes.shape[1] + self._second)

    def _keep(self, candidate: _Candidate) -> None:
        self._note(candidate.lanes)
        self._vectors[-1].append(candidate.lanes)
        self._genes = self._genes if candidate.genes is None else candidate.genes

    def _note(self, lanes: Words) -> None:
        distances = self._chain.run(lanes)
        self.untaken &= distances == NEVER
        affected = np.flatnonzero(self._alive & self._chain.affected(distances))
        self._alive[self._chain.commit(affected)] = False
