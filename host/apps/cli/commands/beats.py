"""`dicrotic beats`."""

import numpy as np

from ....beats import Beats
from ....detection import channel_beats
from ..options import (
    ChannelOption,
    DetectorOption,
    EngineOption,
    InputArgument,
    JsonOption,
    RateOption,
    SignalOption,
)
from ..output import plain, print_json, warn


def beats(
    path: InputArgument,
    detector: DetectorOption = "default",
    engine: EngineOption = "fixed",
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the heartbeats in a recording, and print their times as CSV."""
    from ....engines import resolve_detector
    from ....files import read_channel

    recording, chosen = read_channel(path, channel, signal, fs_hz)
    for note in recording.notes:
        warn(note)
    found = channel_beats(chosen, detector, engine)
    for note in found.notes:
        warn(note)
    if as_json:
        source = {"channel": chosen.name, "signal": chosen.signal, "fs_hz": chosen.fs_hz}
        unusable = [stretch._asdict() for stretch in found.unusable]
        detector = resolve_detector("ecg" if chosen.signal == "ecg" else "ppg", detector)
        choices = {"detector": detector, "engine": engine}
        print_json({**plain(found), "unusable": unusable, **source, **choices})
        return
    print("time_s,good")
    for time_s, good in zip(found.times_s.tolist(), found.good.tolist(), strict=True):
        print(f"{time_s:.4f},{good:d}")
    warn(f"{chosen.name}: {_summary(found)}")


def _summary(found: Beats) -> str:
    if found.reason:
        return f"no beats. {found.reason}"
    summary = f"{len(found)} beats, {np.count_nonzero(~found.good)} of them doubtful"
    intervals_s = found.intervals_s[np.isfinite(found.intervals_s)]
    if len(intervals_s):
        summary += f", median rate {60 / np.median(intervals_s):.1f} bpm"
    unusable_s: dict[str, float] = {}
    for start_s, end_s, state in found.unusable:
        unusable_s[state] = unusable_s.get(state, 0) + end_s - start_s
    left_out = ", ".join(f"{seconds:.1f} s {state}" for state, seconds in unusable_s.items())
    return f"{summary}." + f" Left out of the rate: {left_out}." * bool(left_out)
