"""Measure the pulse tracker on people that its tuned numbers were not chosen on.

The people are dealt into two halves. For each half, the numbers are scrambled and then searched
again with CMA-ES on the other half alone. `--all` searches from the shipped numbers on everyone,
and prints the result.
"""

import argparse
import re
import tempfile
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import cma
import numpy as np
from ppg_accuracy import CAPNOBASE_HZ, capnobase, show
from wearable_scoring import ROWS, Record, counts, figures, records

from dicrotic.arrays import Floats, Words
from dicrotic.beats import Beats
from dicrotic.detection.lanes import to_lanes
from dicrotic.engines import run_fixed
from dicrotic.firmware import events
from dicrotic.firmware.chains.ppg_default import stages
from dicrotic.firmware.chains.stage import Stage
from dicrotic.scoring import match_beats
from dicrotic.toolchain.generated import GeneratedKernel
from dicrotic.toolchain.kernel_file import KernelFile
from dicrotic.words.beats import beat_positions

SOURCE = (files("dicrotic.firmware") / "kernels" / "pulse_tracker.py").read_text("utf-8")
TUNED_PART, OTHER_PART = SOURCE.split("# End of the tuned numbers.")
CONSTANT = re.compile(r"(?m)^(_\w+) = const\((-?\d+)\)$")
SHIPPED = {name: int(value) for name, value in CONSTANT.findall(TUNED_PART)}
# Each number is searched in steps of an eighth of itself, and scrambled by about one step.
CENTRE = np.array(list(SHIPPED.values()), dtype=float)
STEPS = np.maximum(np.abs(CENTRE) / 8, 1)
REACH_STEPS = 4
F1_GOALS = np.array([97, 90, 86, 91.5, 99.6])
TRUE_GOALS = np.array([99, 99, 95, 98.4, 99.5])


def adjustable_tracker(folder: str) -> GeneratedKernel:
    """Compile the kernel once, with its tuned numbers as further parameters."""
    text = CONSTANT.sub("", TUNED_PART) + OTHER_PART
    for index, name in enumerate(SHIPPED):
        text = re.sub(rf"\b{name}\b", f"state[_WORDS + {index}]", text)
    text = text.replace("delay: int) ->", "delay: int, *tuned: int) ->")
    fill = "words(_WORDS + len(tuned))\n    for i, n in enumerate(tuned): state[_WORDS + i] = n"
    path = Path(folder, "pulse_tracker.py")
    path.write_text(text.replace("words(_WORDS)", fill), "utf-8")
    return GeneratedKernel(KernelFile(path))


@dataclass
class Case:
    """A signal, run as far as the tracker."""

    chain: list[Stage]
    slope: Words
    side: Words
    fs_hz: int

    @classmethod
    def of(cls, wave: Floats, fs_hz: int) -> "Case":
        chain, lane = stages({"fs_hz": fs_hz}), to_lanes(wave, fs_hz, "ppg")["ir"]
        outputs = run_fixed(chain, {"ir": np.pad(lane, (0, fs_hz), "edge")})
        return cls(chain, outputs["smoothed"], outputs["dehummed"], fs_hz)

    def beats(self, tracker: GeneratedKernel, numbers: list[int]) -> Beats:
        block = self.slope.copy()
        tracker.mirror([*self.chain[-1].params, *numbers]).process(block, self.side)
        positions, words = beat_positions(block, self.chain[0].decimation)
        return Beats(np.sort(positions) / self.fs_hz, words & events.DOUBTFUL == 0)


class Search:
    def __init__(self, tracker: GeneratedKernel) -> None:
        self.tracker = tracker
        self.wearables = [(each, Case.of(each.ppg, each.fs_hz)) for each in records()]
        noise = np.random.default_rng(0).normal
        self.noise = [Case.of(noise(size=1800 * fs_hz), fs_hz) for fs_hz in (25, 50)]
        # The first 20 s of each CapnoBase case, as it is and in noise.
        self.fingers = [
            (labels.times_s[labels.times_s < 20], Case.of(clip, CAPNOBASE_HZ))
            for wave, labels in capnobase()
            for start in [wave[: 20 * CAPNOBASE_HZ]]
            for clip in (start, start + noise(0, 1.2 * start.std(), len(start)))
        ]

    def table(self, numbers: list[int], chosen: list[Record]) -> Floats:
        people = {(each.folder, each.person) for each in chosen}
        return sum(
            counts(each, case.beats(self.tracker, numbers))
            for each, case in self.wearables
            if (each.folder, each.person) in people
        )

    def loss(self, numbers: list[int], chosen: list[Record]) -> float:
        f1, true, good, _ = figures(self.table(numbers, chosen)).values()
        short = np.maximum(np.r_[F1_GOALS - f1, TRUE_GOALS - true, (60 - good[0]) / 10], 0).sum()
        false = sum(len(case.beats(self.tracker, numbers).times_s) for case in self.noise)
        mistakes = 0
        for real_s, case in self.fingers:
            found_s = case.beats(self.tracker, numbers).times_s
            mistakes += len(real_s) + len(found_s) - 2 * len(match_beats(real_s, found_s, 0.15))
        return float(short - f1.sum() / 2 - good.sum() / 100 + np.log1p(false) + mistakes / 50)

    def tune(self, start: Floats, chosen: list[Record], generations: int) -> list[int]:
        options = {"CMA_diagonal": True, "popsize": 20, "seed": 1, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(start, 0.7, options)
        for _ in range(generations):
            tried = strategy.ask()
            strategy.tell(tried, [self.loss(as_numbers(each), chosen) for each in tried])
        return as_numbers(strategy.mean)


def as_numbers(steps: Floats) -> list[int]:
    numbers = np.rint(CENTRE + STEPS * np.clip(steps, -REACH_STEPS, REACH_STEPS))
    numbers = np.where(CENTRE < 0, numbers, np.maximum(numbers, 0))
    named = dict(zip(SHIPPED, numbers.astype(int).tolist(), strict=True))
    # Evidence that cannot reach the bar would give no beats at all.
    named["_MOST_EVIDENCE"] = max(named["_MOST_EVIDENCE"], named["_BAR"])
    return list(named.values())


def halves() -> list[list[Record]]:
    people = sorted({(each.folder, each.person) for each in records()})
    return [[r for r in records() if people.index((r.folder, r.person)) % 2 == k] for k in (0, 1)]


def show_figures(title: str, table: Floats) -> None:
    named = figures(table).items()
    show(title, [{"": name} | dict(zip(ROWS, row, strict=True)) for name, row in named])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=20)
    parser.add_argument("--all", action="store_true")
    options, _ = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        search = Search(adjustable_tracker(folder))
        if options.all:
            numbers = search.tune(0 * CENTRE, records(), options.generations)
            print(dict(zip(SHIPPED, numbers, strict=True)))
            show_figures("Tuned on everyone", search.table(numbers, records()))
            return
        scrambled = np.random.default_rng(0).normal(size=len(CENTRE))
        show_figures("Scrambled, before the search", search.table(as_numbers(scrambled), records()))
        left_out = sum(
            search.table(search.tune(scrambled, tuned_on, options.generations), other)
            for tuned_on, other in (halves(), halves()[::-1])
        )
        show_figures("People left out", left_out)


if __name__ == "__main__":
    main()
