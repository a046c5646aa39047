"""Every chain that the firmware's file names offer, and input meant to overflow it."""

from dataclasses import fields, replace

import numpy as np

from dicrotic import boards
from dicrotic.firmware.chains import LANES
from dicrotic.toolchain.golden import golden_lanes
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import firmware_folder

TOPS = {"ecg": 2**16 - 1, "ppg": 2**18 - 1}
# The ends of the range, and rates just below those at which a stride or a shift steps up.
RATES_HZ = {"ecg": (100, 199, 250, 360, 853, 1000), "ppg": (25, 74, 100, 400, 1000)}


def module_names(folder, prefix=""):
    paths = (firmware_folder() / folder).glob(f"{prefix}[a-z]*.py")
    return sorted(path.stem.removeprefix(prefix) for path in paths)


def setups(rates_hz=RATES_HZ):
    """Yield each detector at each rate with every feature of its signal, and the timing chain."""
    board = replace(boards.load("pico"), arrival_time=True)
    for signal, rates in rates_hz.items():
        table = getattr(board, signal)
        for fs_hz in rates:
            for detector in module_names("chains", f"{signal}_"):
                features = _features(table, detector)
                changed = replace(table, fs_hz=fs_hz, detector=detector, features=features)
                found = channel_setups(replace(board, **{signal: changed}))
                yield found[signal]
            yield found["timing"]


def _features(table, detector):
    allowed = {each.name: each for each in fields(table)}["features"].metadata["choices"]
    # The classifier is trained on the default detector's beats.
    return tuple(
        name
        for name in allowed
        if name in module_names("chains", "with_") and (name != "classes" or detector == "default")
    )


def hostile_lanes(setup, seconds):
    """Yield (name, lanes). Square waves between the rails drive a linear filter hardest."""
    names = LANES[setup["signal"]]
    golden = golden_lanes(setup, seconds)
    random = np.random.default_rng(0)
    yield "pulses", dict(zip(names, golden, strict=True))
    if setup["signal"] == "timing":
        values = random.integers(0, 2**26, golden.shape[1])
        yield "any values", {"timing": golden[0] & ~(2**26 - 1) | values}
        return
    top = TOPS[setup["signal"]]
    stretched = (golden[0] - golden[0, 0]) * 64 + top // 2
    waves = {
        **{name: top * wave for name, wave in _switching(setup["fs_hz"], seconds, random).items()},
        "noise": random.integers(0, top + 1, golden.shape[1]),
        "clipped pulses": np.clip(stretched, 0, top),
    }
    for name, wave in waves.items():
        yield name, dict.fromkeys(names, wave)
        if len(names) > 1:
            yield f"{name}, opposed", dict(zip(names, (wave, top - wave), strict=True))


def _switching(fs_hz, seconds, random):
    index = np.arange(fs_hz * seconds)
    times_s = index / fs_hz
    sweep_hz = np.geomspace(0.3, fs_hz / 2, len(index))
    return {
        "step up": index > 0,
        "step down after learning": times_s < 4,
        "every other sample": index % 2,
        "coin tosses": random.integers(0, 2, len(index)),
        "spikes": index % (fs_hz // 2) == 1,
        "swept square": np.cumsum(sweep_hz / fs_hz) % 1 < 0.5,
        "bursts": (times_s % 0.8 < 0.15) & (times_s * 12 % 1 < 0.5),
        **{f"{hz} Hz square": times_s * hz % 1 < 0.5 for hz in (0.5, 1, 2, 4, 8, 12)},
    }
