"""Time the mirror that is generated from each viper file against the one written by hand."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from dicrotic import fixedpoint
from dicrotic.apps.cli.output import print_table
from dicrotic.arrays import Words
from dicrotic.engines import Mirror, run_fixed
from dicrotic.firmware.chains import LANES, chain_for
from dicrotic.firmware.chains.stage import source_names
from dicrotic.toolchain.golden import golden_lanes
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import load_board
from dicrotic.workbench.watching import generated_kernel

SECONDS = 1200
REPEATS = 15


def best_time_s(start: Callable[[], Mirror], samples: Words, side: Words | None) -> float:
    """Give the least CPU time of a few runs from the initial state."""
    times_s = []
    for _ in range(REPEATS):
        mirror, block = start(), samples.copy()
        began_s = time.thread_time()
        mirror.process(block, side)
        times_s.append(time.thread_time() - began_s)
    return min(times_s)


def times_s() -> Iterator[tuple[str, str, float, float]]:
    """Yield the channel, the kernel and both times, for each stage of the Pico's profile."""
    for channel, setup in channel_setups(load_board("pico")).items():
        stages = chain_for(setup)
        lanes = dict(zip(LANES[channel], golden_lanes(setup, SECONDS), strict=True))
        signals = lanes | run_fixed(stages, lanes)
        for stage, source in zip(stages, source_names(stages, LANES[channel]), strict=True):
            inputs = signals[source], signals.get(stage.side)
            written = partial(fixedpoint.create, stage.kernel, stage.params)
            generated = partial(generated_kernel(stage.kernel).mirror, stage.params)
            yield (
                channel,
                stage.kernel,
                *(best_time_s(each, *inputs) for each in (written, generated)),
            )


if __name__ == "__main__":
    found = list(times_s())
    rows = [(channel, kernel, f"{made / written:.2f}") for channel, kernel, written, made in found]
    written_s, made_s = np.sum([each[2:] for each in found], axis=0)
    rows.append(("all", "", f"{made_s / written_s:.2f}"))
    print_table(rows, ("Channel", "Kernel", "Generated time / written time"))
