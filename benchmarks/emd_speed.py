"""Our EEMD against PyEMD's: the same signal, trials, noise, modes and sifts, one core each.

python benchmarks/emd_speed.py
"""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from PyEMD import EEMD, EMD

from dicrotic.arrays import Floats
from dicrotic.arrival import instantaneous_frequencies
from dicrotic.emd import EnsembleSettings, eemd, emd
from dicrotic.hw_sim import Subject

FS_HZ = 250
SETTINGS = EnsembleSettings(trials=4)


def ppg(seconds: float) -> Floats:
    """Give the simulated subject's pulse with unit variance."""
    light = Subject().reflectance(np.arange(seconds * FS_HZ) / FS_HZ)[1]
    return (light.mean() - light) / light.std()


def cpu_s(work: Callable[[], object]) -> float:
    """Time one call."""
    began_s = time.process_time()
    work()
    return time.process_time() - began_s


def compare(seconds: float) -> None:
    """Print the ratio of the best of three runs, and how far the modes of plain EMD differ."""
    signal = ppg(seconds)
    sifter = EMD(FIXE=SETTINGS.sifts)
    # PyEMD scales its noise by the range, and we by the standard deviation.
    width = SETTINGS.noise_ratio * signal.std() / np.ptp(signal)
    peer = EEMD(SETTINGS.trials, width, ext_EMD=sifter, parallel=False)
    runs = [
        (
            cpu_s(lambda: eemd(signal, SETTINGS, workers=1)),
            cpu_s(lambda: peer.eemd(signal, max_imf=SETTINGS.modes)),
        )
        for _ in range(3)
    ]
    ours_s, theirs_s = np.min(runs, axis=0)
    modes = emd(signal).modes
    apart = np.abs(sifter.emd(signal, max_imf=SETTINGS.modes)[: len(modes)] - modes).max()
    print(f"{seconds:4} s: {theirs_s / ours_s:3.0f}× as fast; modes differ by {apart:.0e}")


def peak_memory_mb(minutes: int) -> float:
    """Measure what IF1 and IF2 allocate beyond the signal itself."""
    signal = np.tile(ppg(60), minutes)
    tracemalloc.start()
    instantaneous_frequencies(signal, FS_HZ, settings=SETTINGS, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    """Print speed by length, then memory by length."""
    for seconds in (10, 60, 300, 600):
        compare(seconds)
    for minutes in (30, 240):
        print(f"IF1 and IF2 of {minutes} min: {peak_memory_mb(minutes):.0f} MB at the peak")


if __name__ == "__main__":
    main()
