"""Score the default PPG detector on spoilt copies of CapnoBase, and against its float twin."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from ppg_accuracy import (
    CAPNOBASE_HZ,
    TROIKA_HZ,
    WELLTORY_HZ,
    Row,
    capnobase,
    show,
    troika,
    welltory,
)
from scipy.signal import resample_poly

from dicrotic import detect_beats
from dicrotic.arrays import Floats
from dicrotic.detection.lanes import to_lanes
from dicrotic.engines import run_fixed
from dicrotic.firmware import events
from dicrotic.firmware.chains.ppg_default import stages
from dicrotic.scoring import Score, gross, match_beats, score_beats
from dicrotic.words.beats import beat_positions

CLIP_S = 10
EDGE_S = 0.25


def found_s(wave: Floats, fs_hz: int = CAPNOBASE_HZ) -> Floats:
    return detect_beats(wave, fs_hz, "ppg").times_s


def times_s(wave: Floats) -> Floats:
    return np.arange(len(wave)) / CAPNOBASE_HZ


def resampled(wave: Floats, fs_hz: int) -> Floats:
    return found_s(resample_poly(wave, fs_hz, CAPNOBASE_HZ, padtype="line"), fs_hz)


def hummed(wave: Floats, mains_hz: int) -> Floats:
    return found_s(wave + np.ptp(wave) / 2 * np.sin(2 * np.pi * mains_hz * times_s(wave)))


def on_board(light: Floats) -> tuple[Floats, np.ndarray]:
    chain = stages({"fs_hz": CAPNOBASE_HZ})
    output = run_fixed(chain, {"ir": np.pad(light, (0, CAPNOBASE_HZ), "edge")})["beats"]
    positions, words = beat_positions(output, chain[0].decimation)
    inside = positions < len(light)
    return positions[inside] / CAPNOBASE_HZ, words[inside]


def digitised(wave: Floats, bits: int, perfusion_percent: float) -> Floats:
    light = 200_000 * (1 - perfusion_percent / 100 * wave / np.ptp(wave))
    return on_board(light // 2 ** (18 - bits) * 2 ** (18 - bits))[0]


CHANGES: dict[str, Callable[[Floats], Floats]] = {
    "none": found_s,
    "inverted": lambda wave: found_s(-wave),
    **{f"{fs} Hz": partial(resampled, fs_hz=fs) for fs in (25, 50, 100, 125, 400, 1000)},
    **{f"{hz} Hz hum as large as the signal": partial(hummed, mains_hz=hz) for hz in (50, 60)},
    "gain 1 and 10 by turns, a minute each": lambda wave: found_s(
        wave * 10 ** (times_s(wave) // 60 % 2)
    ),
    "13 bits, range 0.3 % of the level": partial(digitised, bits=13, perfusion_percent=0.3),
    "18 bits, range 0.03 % of the level": partial(digitised, bits=18, perfusion_percent=0.03),
}


def clip_scores() -> list[Score]:
    """Detect in each 10 s on its own. A pulse that a cut goes through is not scored."""
    scores = []
    for wave, labels in capnobase():
        cuts_s = np.arange(0, len(wave) / CAPNOBASE_HZ, CLIP_S)
        clips = np.split(wave[:-1], len(cuts_s) - 1)
        beats_s = np.concatenate([found_s(clip) + CLIP_S * i for i, clip in enumerate(clips)])
        is_cut = np.abs(labels.times_s[:, None] - cuts_s).min(axis=1) < EDGE_S
        cut_s = labels.times_s[is_cut, None] + [-EDGE_S, EDGE_S]
        whole = replace(labels, unscored_s=np.vstack([labels.unscored_s, cut_s]))
        scores.append(score_beats(whole, beats_s))
    return scores


def score_row(change: str, scores: list[Score]) -> Row:
    score = gross(scores)
    return {
        "change": change,
        "F1 %": score.f1_percent,
        "bias ms": score.bias_ms,
        "jitter ms": score.jitter_ms,
    }


def twin_row(name: str, waves: list[Floats], fs_hz: int) -> Row:
    shared = either = 0
    for wave in waves:
        fixed_s = found_s(wave, fs_hz)
        float_s = detect_beats(wave, fs_hz, "ppg", engine="float").times_s
        pairs = len(match_beats(fixed_s, float_s, 0.02))
        shared += pairs
        either += len(fixed_s) + len(float_s) - pairs
    return {"set": name, "beats": str(either), "shared within 20 ms %": 100 * shared / either}


def latency_row() -> Row:
    lanes = (to_lanes(wave, CAPNOBASE_HZ, "ppg")["ir"] for wave, _ in capnobase())
    words = np.concatenate([on_board(lane)[1] for lane in lanes])
    prompt = words[words & events.LATE == 0]
    ages_ms = (prompt & events.AGE_MASK) / events.AGE_STEPS / CAPNOBASE_HZ * 1000
    return {
        "median ms": np.median(ages_ms),
        "longest ms": ages_ms.max(),
        "LATE %": 100 - 100 * len(prompt) / len(words),
        "DOUBTFUL %": 100 * np.mean(words & events.DOUBTFUL != 0),
    }


if __name__ == "__main__":
    changed = [
        score_row(change, [score_beats(labels, detect(wave)) for wave, labels in capnobase()])
        for change, detect in CHANGES.items()
    ]
    show("CapnoBase", [*changed, score_row(f"{CLIP_S} s clips", clip_scores())])
    show("From peak to report", [latency_row()])
    sets = (
        ("CapnoBase", capnobase(), CAPNOBASE_HZ),
        ("Welltory", welltory(), WELLTORY_HZ),
        ("TROIKA", troika(), TROIKA_HZ),
    )
    twins = [twin_row(name, [wave for wave, _ in cases], fs_hz) for name, cases, fs_hz in sets]
    show("Fixed against float", twins)
