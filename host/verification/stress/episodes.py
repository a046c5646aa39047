"""Synthetic episodes of a few seconds, each spelt out by a row of genes between 0 and 1.

Nothing here knows a kernel. The scene's genes set the rhythm, size, shape, noise and level. The
others make single beats early, late, missing, tall, wide or inverted.
"""

import functools
import math
from enum import IntEnum

import numpy as np

from ...arrays import Floats, Words
from ...firmware import events
from ...firmware.chains import timing_default as timing
from ...toolchain.setups import Setup


class Gene(IntEnum):
    """The places of the scene's genes."""

    LENGTH = 0
    KIND = 1
    PERIOD = 2
    HEIGHT = 3
    WIDTH = 4
    SECOND_WAVE = 5
    LATE_WAVE = 6
    POLARITY = 7
    ODD_BEATS = 8
    JITTER = 9
    NOISE = 10
    NOISE_COLOUR = 11
    NOISE_SEED = 12
    LEVEL = 13
    GLIDE = 14
    RED_LEVEL = 15
    RED_HEIGHT = 16
    ALTERNATION = 17


# A longer episode repeats its beats. Each has: whether it is odd, interval, height, width, kind.
BEATS, BEAT_GENES = 11, 5
GENE_COUNT = len(Gene) + BEATS * BEAT_GENES
LONGEST_S = 80

# A scene that a detector can follow: about 110 bpm, mid-scale, with few odd beats.
_CALM = np.array(
    [0.5, 0.5, 0.45, 0.6, 0.35, 0.5, 0.5, 0, 0.1, 0.3, 0.45, 0, 0, 0.5, 0.6, 0.5, 0.5, 0.7]
)
_ECG_TOP, _PPG_TOP = 0xFFFF, 0x3FFFF
_SHORT_SHARE = 0.97
_FLEETING = [Gene.LENGTH, Gene.KIND, Gene.NOISE_SEED]
_PULSE_PHASES = np.linspace(0, 1, 20)
_UPSTROKE = np.sin(np.pi * _PULSE_PHASES**0.5) ** 3
_REFLECTION = np.exp(-(((_PULSE_PHASES - 0.58) / 0.1) ** 2))
# P, Q, R, S and T: each knot's time is so many QRS half widths, plus so many seconds.
_ECG_WIDTHS = np.array([0, 0, 0, 0, 1, 2, 3, 3, 3, 3.0])
_ECG_SECONDS = np.array([0, 0.04, 0.08, 0.13, 0.13, 0.13, 0.13, 0.23, 0.33, 0.4])


def per_second(setup: Setup) -> int:
    """Give a channel's samples a second. Timing words come at about 30."""
    return int(setup.get("fs_hz", 30))


def draw(random: np.random.Generator, last: Floats | None) -> Floats:
    """Draw genes. Most rare paths start from a settled state, so much of a scene is as before."""
    genes = random.random(GENE_COUNT)
    scene, (calmness, memory) = genes[: len(Gene)], random.random(2)
    calm, kept = random.random((2, len(Gene))) < [[calmness], [0.3 + 0.8 * memory]]
    kept[_FLEETING] = calm[_FLEETING] = False
    scene[calm] = 0.85 * _CALM[calm] + 0.15 * scene[calm]
    if last is not None:
        scene[kept] = last[: len(Gene)][kept]
    return genes


def settling(random: np.random.Generator) -> Floats:
    """Draw 5 to 18 s of a calm scene, in a rhythm that may alternate from the start."""
    genes = random.random(GENE_COUNT)
    genes[: Gene.ALTERNATION] = 0.7 * _CALM[: Gene.ALTERNATION] + 0.3 * genes[: Gene.ALTERNATION]
    genes[Gene.LENGTH] = _SHORT_SHARE + (1 - _SHORT_SHARE) * random.uniform(0, 0.5)
    genes[Gene.ALTERNATION] **= 0.3
    return genes


def lengthened(genes: Floats) -> Floats:
    """Give the same scene for 5 s or more."""
    longer = genes.copy()
    longer[Gene.LENGTH] = _SHORT_SHARE + (1 - _SHORT_SHARE) * genes[Gene.LENGTH] ** 0.5
    return longer


def varied(setup: Setup, lanes: Words, random: np.random.Generator) -> Words:
    """Give a signal again at another speed and gain, which is far quicker than a new one."""
    if setup["signal"] == "timing":
        counts = np.isin(lanes >> timing.TAG_SHIFT, (timing.ECG_BLOCK, timing.PPG_BLOCK))
        return lanes ^ np.where(counts, 0, random.integers(0, 128, lanes.shape, np.int32))
    speed, gain = 2 ** random.uniform(-0.4, 0.4), 2 ** random.uniform(-4, 1)
    moved = lanes.take(np.arange(0, lanes.shape[1] - 1, speed).astype(np.intp), 1).astype(
        np.float32
    )
    top = _ECG_TOP if setup["signal"] == "ecg" else _PPG_TOP
    # A gain about zero keeps the depth of a pulse, and one about the middle keeps the level.
    if random.random() < 0.3:
        moved *= gain**1.5
    else:
        moved *= gain
        moved += top * (random.uniform(0.4, 0.6) - gain / 2)
    return np.asarray(moved.clip(0, top), np.int32)


def episode(setup: Setup, genes: Floats, before: Words | None) -> Words:
    """Make one row a lane, carrying on from the episode `before`."""
    scene = genes[: len(Gene)].tolist()
    beats = genes[len(Gene) :].reshape(BEATS, BEAT_GENES)
    if setup["signal"] == "timing":
        return _timing_words(setup, scene, beats.tolist(), before)
    is_ecg = setup["signal"] == "ecg"
    wave = _wave(setup["fs_hz"], is_ecg, scene, beats)
    if is_ecg:
        levels = [_ECG_TOP * (0.5 + 4.4 * (scene[Gene.LEVEL] - 0.5) ** 3)]
        heights = [_between(10, 90_000, scene[Gene.HEIGHT])]
    else:
        levels = [_light(scene[Gene.LEVEL]), _light(scene[Gene.RED_LEVEL])]
        depth = _between(0.00005, 0.6, scene[Gene.HEIGHT])
        ratio = _between(0.1, 5, scene[Gene.RED_HEIGHT]) - 0.15
        heights = [-depth * levels[0], -depth * ratio * levels[1]]
    lanes = np.multiply.outer(heights, wave)
    lanes += np.array(levels)[:, None] + 0.5
    if before is not None and scene[Gene.GLIDE] > 0.5:
        steps = before[:, -1] - lanes[:, 0]
        count = math.ceil(len(wave) * (2 * scene[Gene.GLIDE] - 1))
        lanes[:, :count] += np.multiply.outer(steps, np.arange(count, 0, -1) / count)
    np.minimum(lanes, _ECG_TOP if is_ecg else _PPG_TOP, out=lanes)
    return np.maximum(lanes, 0, out=lanes).astype(np.int32)


def _between(low: float, high: float, gene: float) -> float:
    """Go from `low` to `high` by equal ratios."""
    return float(low * (high / low) ** gene)


def _seconds(gene: float) -> float:
    if gene < _SHORT_SHARE:
        return _between(1, 5, gene / _SHORT_SHARE)
    return _between(5, LONGEST_S - 10, (gene - _SHORT_SHARE) / (1 - _SHORT_SHARE))


def _light(gene: float) -> float:
    """Be dark or dim for the first fifth, and clipped at the very end."""
    return _between(100, 60_000, 5 * gene) if gene < 0.2 else 60_000 + (gene - 0.2) * 270_000


def _wave(fs_hz: int, is_ecg: bool, scene: list[float], beats: Floats) -> Floats:
    """Give beats of about unit height, with noise."""
    seconds, kind = _seconds(scene[Gene.LENGTH]), scene[Gene.KIND]
    period_s = 0.14 + _between(0.03, 3, scene[Gene.PERIOD] ** 0.7)
    odd = beats[:, 0] < scene[Gene.ODD_BEATS] ** 2
    spread = np.where(odd[:, None], (1.3, 2.5, 1.2), (0.25 * scene[Gene.JITTER] ** 2,) * 3)
    intervals_s, heights, widths = np.exp((2 * beats[:, 1:4] - 1) * spread).T
    heights = heights * np.where(odd, np.sign(np.floor(8 * beats[:, 4]) - 1), 1)
    order = np.arange(math.ceil(seconds / period_s) * 4) % BEATS
    alternation = max(scene[Gene.ALTERNATION] - 0.7, 0) / 2 * (-1) ** np.arange(len(order))
    spans_s = period_s * intervals_s[order] * (1 + alternation)
    ends_s = np.cumsum(spans_s)
    order = order[: np.searchsorted(ends_s, seconds) + 1]
    spans_s = spans_s[: len(order), None]
    second, late = scene[Gene.SECOND_WAVE], scene[Gene.LATE_WAVE]
    if is_ecg:
        half_widths_s = _between(0.008, 0.07, scene[Gene.WIDTH]) * widths[order, None]
        knots_s = half_widths_s * _ECG_WIDTHS + _ECG_SECONDS
        shape = np.array([0, 0.3 * late * second, 0, 0, 1, -1.5 * second**2, 0, 0, late**2, 0])
    else:
        knots_s = _between(0.3, 1.6, scene[Gene.WIDTH]) * widths[order, None] * _PULSE_PHASES
        shape = _UPSTROKE ** (0.3 + second) + late**2 * _REFLECTION
    knots_s *= np.minimum(0.99 * spans_s / knots_s[:, -1:], 1)
    knots_s += ends_s[: len(order), None] - spans_s
    count = max(round(min(ends_s[len(order) - 1], LONGEST_S) * fs_hz), 1)
    values = heights[order, None] * (shape if scene[Gene.POLARITY] < 0.8 else -shape)
    wave = np.interp(np.arange(count), fs_hz * knots_s.ravel(), values.ravel())
    if kind < 0.1:
        wave[:] = 0
    elif kind > 0.93:
        wave = np.sign(np.round(2 * wave))
    if scene[Gene.NOISE] > 0.4:
        noise = _noise(int(5 * scene[Gene.NOISE_COLOUR]), fs_hz)
        start = int(4096 * scene[Gene.NOISE_SEED])
        wave += _between(0.00005, 2, scene[Gene.NOISE]) * noise[start : start + count]
    return wave


@functools.cache
def _noise(colour: int, fs_hz: int) -> Floats:
    """Give white noise for colour 0, and ever slower noise above it."""
    places = np.arange(4097 + LONGEST_S * fs_hz) / 3**colour
    knots = np.random.default_rng(colour).uniform(-1, 1, math.ceil(places[-1]) + 1)
    return np.interp(places, np.arange(len(knots)), knots)


def _timing_words(
    setup: Setup, scene: list[float], beats: list[list[float]], before: Words | None
) -> Words:
    """Spell both channels' blocks, read late by a clock that drifts, and their beats."""
    poll_us = _between(20_000, 2_500_000, scene[Gene.WIDTH])
    now_us = 0.0 if before is None else float([0, *before[before >> timing.TAG_SHIFT == 0]][-1])
    period_us = _between(200_000, 3_000_000, scene[Gene.PERIOD])
    beats_us = [now_us, now_us + 900_000 * scene[Gene.HEIGHT]]
    lags_us = [_between(1e4, 2e7, scene[gene] ** 2) for gene in (Gene.LEVEL, Gene.RED_LEVEL)]
    beats_us = [time_us - period_us * (lags_us[0] // period_us) for time_us in beats_us]
    speed = 2 ** (16 * (scene[Gene.GLIDE] - 0.5) ** 3)
    words: list[int] = []
    for poll in range(round(3 * _seconds(scene[Gene.LENGTH]))):
        oddness, delay, move, _, kind = beats[poll % BEATS]
        odd = oddness < scene[Gene.ODD_BEATS] ** 2
        now_us += poll_us * speed * (1 + poll * 0.02 * scene[Gene.LATE_WAVE] ** 3)
        clock_us = now_us + delay * 20_000 * scene[Gene.JITTER] ** 2
        for lane, name in enumerate(("ecg_fs_hz", "ppg_fs_hz")):
            count = min(round(poll_us * setup[name] / 1e6), 4095)
            restarted = timing.RESTARTED if odd and kind < 0.05 else 0
            words.append(timing.ECG_BLOCK + lane << timing.TAG_SHIFT | count | restarted)
            words.append(int(clock_us) & timing.VALUE_MASK)
            if beats_us[lane] + lags_us[lane] < now_us:
                age_us = now_us - beats_us[lane] + odd * lane * move * 250_000
                age = min(int(age_us * events.AGE_STEPS * setup[name] / 1e6), events.AGE_MASK)
                doubt = events.DOUBTFUL if odd and 0.8 < kind + lane / 10 < 1 else 0
                beats_us[lane] += period_us
                if not (odd and 0.1 < kind + lane / 10 < 0.3):
                    words.append(timing.BEAT << timing.TAG_SHIFT | age | doubt)
    return np.array([words], np.int32)
