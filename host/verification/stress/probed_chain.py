"""Run a chain's viper source at native speed, and see what a signal makes its kernels do."""

import contextlib
import ctypes
import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...arrays import Words
from ...toolchain.avr.stages import PlannedStage
from ...toolchain.avr.translator.source import Kernel, parameters
from .wasm import FORCE, IF_FALSE, NUDGE, PROBE_WORDS, RUNTIME, Compiler, Probe

if TYPE_CHECKING:
    import wasmtime

NEVER = 2**31 - 1
"""The distance of an outcome that did not occur."""

_MOST_PROBES = 1 << 15
_PAGE_WORDS = 1 << 14
# Far more turns of a loop than a board has time for.
_FUEL_A_SAMPLE, _LEAST_FUEL = 1000, 100_000
# A trial is a row of words: stage, address and value of the change, state before, state after.
_ROW_WORDS = 5
_NO_MUTANTS = np.empty(0, np.intp)
_OUTPUT_DIFFERS, _STATE_DIFFERS = 1, 2

_HARNESS = """
(type $trial (func (param i32 i32) (result i32)))
(func $differ (param $a i32) (param $b i32) (param $count i32) (result i32)
  (loop $next
    (if (i32.le_s (local.get $count) (i32.const 0)) (then (return (i32.const 0))))
    (if (i32.ne (i32.load (local.get $a)) (i32.load (local.get $b))) (then (return (i32.const 1))))
    (local.set $a (i32.add (local.get $a) (i32.const 4)))
    (local.set $b (i32.add (local.get $b) (i32.const 4)))
    (local.set $count (i32.sub (local.get $count) (i32.const 1)))
    (br $next))
  (i32.const 0))
(func (export "try") (param $row i32) (param $end i32)
  (loop $next
    (if (i32.ge_u (local.get $row) (local.get $end)) (then (return)))
    (i32.store (i32.load offset=4 (local.get $row)) (i32.load offset=8 (local.get $row)))
    (i32.store (local.get $row) (call_indirect (type $trial) (i32.load offset=12 (local.get $row))
      (i32.load offset=16 (local.get $row)) (i32.load (local.get $row))))
    (i32.store (i32.load offset=4 (local.get $row)) (i32.const 0))
    (local.set $row (i32.add (local.get $row) (i32.const 20)))
    (br $next)))
"""
_STAGE = """
(func $step{number} (param $state i32) (param $block i32) (result i32) (local $count i32)
  (local.set $count (i32.load (i32.const {source_count})))
  (memory.copy (local.get $block) (i32.const {source}) (i32.shl (local.get $count) (i32.const 2)))
  (global.set $fuel (i32.add (i32.mul (local.get $count) (i32.const {fuel})) (i32.const {least})))
  (local.set $count (call ${number}.{kernel} (local.get $state) (local.get $block) {side}
    (local.get $count)))
  (select (local.get $count) (i32.const 0) (i32.le_u (local.get $count) (i32.const {capacity}))))
(func $trial{number} (param $before i32) (param $after i32) (result i32) (local $count i32)
  (memory.copy (local.get $after) (local.get $before) (i32.const {state_bytes}))
  (local.set $count (call $step{number} (local.get $after) (i32.const {scratch})))
  (if (i32.or (i32.ne (local.get $count) (i32.load (i32.const {output_count})))
        (call $differ (i32.const {scratch}) (i32.const {output}) (local.get $count)))
    (then (return (i32.const 1))))
  (i32.shl (call $differ (local.get $after) (i32.const {state}) (i32.const {state_words}))
    (i32.const 1)))
"""
_RUN_STAGE = """
(i32.store (i32.const {output_count}) (call $step{number} (i32.const {state}) (i32.const {output})))
"""


@functools.cache
def _engine() -> "wasmtime.Engine":
    import wasmtime

    config = wasmtime.Config()
    with contextlib.suppress(wasmtime.WasmtimeError):
        # Keeps compiled chains in the user's cache folder, where there is one.
        config.cache = True
    return wasmtime.Engine(config)


class ProbedChain:
    """Each `run` starts from the committed state, so that many signals can be tried from there.

    A mutant is the chain with one small change: a condition forced, or its boundary moved by
    one. Each has a state of its own, so a change that shows late is followed too.
    """

    def __init__(
        self,
        stages: Sequence[PlannedStage],
        kernels: dict[str, Kernel],
        lanes: Sequence[str],
        capacity: int,
    ) -> None:
        self.capacity = capacity
        self.stages = stages
        self.probes: list[Probe] = []
        self._lanes = lanes
        self._used = PROBE_WORDS * _MOST_PROBES
        self._initial = np.array([word for stage in stages for word in [*stage.state, 0]], np.int32)
        self._working, self._committed = (self._reserve(len(self._initial)) for _ in range(2))
        sizes = np.array([len(stage.state) + 1 for stage in stages])
        self._state_offsets = np.cumsum(sizes) - sizes
        # Each buffer follows the word that counts its contents.
        names = [*lanes, *(stage.name for stage in stages)]
        self._buffers = {name: self._reserve(1 + capacity) + 1 for name in names}
        self._scratch_block, self._scratch_state = map(self._reserve, (capacity, sizes.max()))
        text = self._functions(stages, kernels)
        self._list_mutants()
        own_sizes = sizes[self._mutant_stages]
        self._own_states = self._reserve(own_sizes.sum()) + np.cumsum(own_sizes) - own_sizes
        self._rows = self._reserve(_ROW_WORDS * len(own_sizes))
        self._instantiate(text)
        self._probe_words = self._memory[: PROBE_WORDS * len(self.probes)].reshape(-1, PROBE_WORDS)
        self.restart()

    def restart(self) -> None:
        """Put every kernel, mutants too, in its initial state."""
        self._state(self._committed)[:] = self._initial
        self._diverged = np.zeros(len(self.mutant_probes), bool)

    def run(self, lanes: Words) -> Words:
        """Give, for each probe and outcome (false, true), how near its two sides came."""
        self._state(self._working)[:] = self._state(self._committed)
        for name, lane in zip(self._lanes, lanes, strict=True):
            at = self._buffers[name]
            self._memory[at - 1] = len(lane)
            self._memory[at : at + len(lane)] = lane
        self._probe_words[:, IF_FALSE:] = NEVER
        self._run(self._store)
        return self._probe_words[:, IF_FALSE:].copy()

    def parts(self, vector: Words) -> list[Words]:
        """Cut a vector into what `run` can take."""
        starts = range(0, vector.shape[1], self.capacity)
        return [vector[:, start : start + self.capacity] for start in starts]

    def taken(self, vector: Words) -> NDArray[np.bool_]:
        """Say which outcomes of each probe a whole vector brings about, from a restart."""
        self.restart()
        taken = np.zeros((len(self.probes), 2), bool)
        for part in self.parts(vector):
            taken |= self.run(part) < NEVER
            self.commit()
        return taken

    def output(self, stage: str) -> Words:
        """Give a stage's outputs in the last run, until the next."""
        at = self._buffers[stage]
        return self._memory[at : at + self._memory[at - 1]]

    def affected(self, distances: Words) -> NDArray[np.bool_]:
        """Say which mutants can have acted otherwise in the run that gave these distances."""
        reached = distances[self.mutant_probes, self.mutant_outcomes] <= self.mutant_reaches
        return np.asarray(reached | self._diverged)

    def kills(self, mutants: NDArray[np.intp]) -> NDArray[np.intp]:
        """Give those of the mutants whose outputs differ from the last run's."""
        return mutants[self._try(mutants, self._scratch_state) == _OUTPUT_DIFFERS]

    def commit(self, mutants: NDArray[np.intp] = _NO_MUTANTS) -> NDArray[np.intp]:
        """Go on from the end of the last run, and give the mutants that it killed."""
        results = self._try(mutants, self._own_states[mutants])
        self._diverged[mutants] = results == _STATE_DIFFERS
        self._state(self._committed)[:] = self._state(self._working)
        return mutants[results == _OUTPUT_DIFFERS]

    def _try(self, mutants: NDArray[np.intp], after: int | NDArray[np.intp]) -> Words:
        end = self._rows + _ROW_WORDS * len(mutants)
        rows = self._memory[self._rows : end].reshape(-1, _ROW_WORDS)
        if len(rows):
            rows[:, 0] = stages = self._mutant_stages[mutants]
            rows[:, 1:3] = self._changes[mutants]
            shared = self._committed + self._state_offsets[stages]
            rows[:, 3] = 4 * np.where(self._diverged[mutants], self._own_states[mutants], shared)
            rows[:, 4] = 4 * after
            self._try_rows(self._store, 4 * self._rows, 4 * end)
        return rows[:, 0]

    def _list_mutants(self) -> None:
        """A mutant acts only where its probe has a certain outcome within a certain distance."""
        rows = []
        for number, probe in enumerate(self.probes):
            changes = [(FORCE, 1, False, NEVER - 1), (FORCE, -1, True, NEVER - 1)]
            if probe.sign not in ("==", "!="):
                # A step of `towards_true` turns a false outcome that is on the boundary.
                towards_true, strict = 1 if ">" in probe.sign else -1, "=" not in probe.sign
                changes.append((NUDGE, towards_true, False, int(not strict)))
                changes.append((NUDGE, -towards_true, True, int(strict)))
            rows += [
                (number, probe.stage, outcome, reach, 4 * (PROBE_WORDS * number + word), value)
                for word, value, outcome, reach in changes
            ]
        table = np.array(rows, np.intp).reshape(-1, 6)
        self.mutant_probes, self._mutant_stages = table[:, 0], table[:, 1]
        self.mutant_outcomes, self.mutant_reaches = table[:, 2], table[:, 3]
        self._changes = table[:, 4:]

    def _functions(self, stages: Sequence[PlannedStage], kernels: dict[str, Kernel]) -> str:
        parts, steps = [], []
        for number, stage in enumerate(stages):
            kernel, words = kernels[stage.kernel], len(stage.state) + 1
            sizes = {"state": words, "block": self.capacity, "side": self.capacity}
            source, output = 4 * self._buffers[stage.source], 4 * self._buffers[stage.name]
            side = f"(i32.const {4 * self._buffers[stage.side or stage.source]})"
            fields = {
                "number": number,
                "kernel": stage.kernel,
                "source": source,
                "source_count": source - 4,
                "output": output,
                "output_count": output - 4,
                "side": side if "side" in parameters(kernel.entry) else "",
                "state": 4 * (self._working + self._state_offsets[number]),
                "state_words": words,
                "state_bytes": 4 * words,
                "scratch": 4 * self._scratch_block,
                "capacity": self.capacity,
                "fuel": _FUEL_A_SAMPLE,
                "least": _LEAST_FUEL,
            }
            parts += [Compiler(kernel, number, sizes, self.probes).text(), _STAGE.format(**fields)]
            steps.append(_RUN_STAGE.format(**fields))
        trials = " ".join(f"$trial{number}" for number in range(len(stages)))
        return (
            f'{"".join(parts)}(func (export "run") {"".join(steps)})(table funcref (elem {trials}))'
        )

    def _instantiate(self, functions: str) -> None:
        import wasmtime

        memory = f'(memory (export "memory") {self._used // _PAGE_WORDS + 1})'
        module = wasmtime.Module(_engine(), f"(module {memory}{RUNTIME}{_HARNESS}{functions})")
        self._store = wasmtime.Store(_engine())
        exports = wasmtime.Instance(self._store, module, []).exports(self._store)
        run, try_rows, shared = exports["run"], exports["try"], exports["memory"]
        assert isinstance(run, wasmtime.Func) and isinstance(try_rows, wasmtime.Func)
        assert isinstance(shared, wasmtime.Memory)
        self._run, self._try_rows = run, try_rows
        first = ctypes.cast(shared.data_ptr(self._store), ctypes.POINTER(ctypes.c_int32))
        self._memory: Words = np.ctypeslib.as_array(first, (self._used,))

    def _reserve(self, words: int) -> int:
        self._used += int(words)
        return self._used - int(words)

    def _state(self, at: int) -> Words:
        return self._memory[at : at + len(self._initial)]
