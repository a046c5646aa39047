"""How far pink noise moves each arrival-time method, on the synthetic test of Rapalis (2017).

python benchmarks/arrival_synthetic.py [RECORDS]  # 500 at each SNR by default
"""

import sys

import numpy as np

from dicrotic.arrays import Floats
from dicrotic.arrival import arrival_times

FS_HZ = 250
SNRS_DB = (0, 5, 10, 15, 20)
METHODS = ("hilbert", "patching", "derivative")
LYING_BEATS, STANDING_BEATS = 135, 45
# MAD / RMSE in ms of PATht and PATdp. From 10 dB up, the thesis gives one range for both.
PUBLISHED = {0: ("28.52 / 36.25", "58.77 / 114.80"), 5: ("18.81 / 24.06", "21.91 / 40.14")}
PUBLISHED_RANGE = ("6.25-13.63 / 8.36-18.14",) * 2


def clean_record(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Give R peaks and a PPG of two harmonics, whose height halves on standing up."""
    periods_s = np.repeat(rng.uniform((0.6, 0.4), (1.5, 0.67)), (LYING_BEATS, STANDING_BEATS))
    r_peaks_s = np.cumsum([0, *(periods_s * rng.normal(1, 0.03, len(periods_s)))])
    times_s = np.arange(0, r_peaks_s[-1], 1 / FS_HZ)
    beat = np.interp(times_s, r_peaks_s, np.arange(len(r_peaks_s)))
    height = np.interp(beat, (LYING_BEATS, LYING_BEATS + 5), (1, 0.5))
    return r_peaks_s, height * (-np.cos(2 * np.pi * beat) - 0.3 * np.sin(4 * np.pi * beat))


def pink_noise(rng: np.random.Generator, length: int) -> Floats:
    """Give noise of unit variance whose power falls as 1/f."""
    spectrum = np.fft.rfft(rng.standard_normal(length))
    spectrum[0] = 0
    spectrum[1:] /= np.sqrt(np.arange(1, len(spectrum)))
    noise = np.fft.irfft(spectrum, length)
    return noise / noise.std()


def all_methods_ms(r_peaks_s: Floats, ppg: Floats) -> Floats:
    """Give a row of arrival times for each method."""
    found = (arrival_times(r_peaks_s, ppg, FS_HZ, method, pulse_down=False) for method in METHODS)
    return np.array([series.values for series in found])


def errors_ms(records: int) -> tuple[Floats, Floats]:
    """Give MAD and RMSE by SNR and method: each against its own result on the clean signal."""
    rng = np.random.default_rng(0)
    errors = []
    for _ in range(records):
        r_peaks_s, ppg = clean_record(rng)
        clean = all_methods_ms(r_peaks_s, ppg)
        noises = (ppg.std() * 10 ** (-snr / 20) * pink_noise(rng, len(ppg)) for snr in SNRS_DB)
        errors.append([all_methods_ms(r_peaks_s, ppg + noise) - clean for noise in noises])
    # All methods are scored on the same beats: those that PATht does not discard at the ends.
    shared = np.where(np.isnan(errors).any(axis=2, keepdims=True), np.nan, errors)
    mad, squared = np.nanmean(np.abs(shared), axis=3), np.nanmean(shared**2, axis=3)
    return mad.mean(axis=0), np.sqrt(squared).mean(axis=0)


def main() -> None:
    """Print the table of MAD / RMSE in ms, averaged over the records."""
    mad, rmse = errors_ms(int(sys.argv[1]) if sys.argv[1:] else 500)
    print("| SNR, dB | PATht | PATdp | PATca | PATht, thesis | PATdp, thesis |")
    for snr, mads, rmses in zip(SNRS_DB, mad, rmse, strict=True):
        ours = [f"{a:.1f} / {b:.1f}" for a, b in zip(mads, rmses, strict=True)]
        print("|", " | ".join([str(snr), *ours, *PUBLISHED.get(snr, PUBLISHED_RANGE)]), "|")


if __name__ == "__main__":
    main()
