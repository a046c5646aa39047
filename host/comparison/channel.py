"""Fixed point against float64 on one channel, from each stage to the HRV."""

from dataclasses import dataclass, replace

from ..arguments import chain_rate
from ..arrays import Words
from ..classification import Agreement, compare_engines
from ..detection import channel_beats
from ..detection.catalogue import module_name, offline_detector
from ..detection.lanes import to_lanes
from ..detection.resampling import for_kernels, rate_change
from ..engines import resolve_detector, run_fixed, run_float
from ..errors import InputError
from ..firmware.chains import chain_for
from ..firmware.chains.stage import Stage
from ..recording import Channel
from .board_hrv import HrvComparison, compare_hrv
from .distance import BeatDistance, StageDistance, beat_distance, signal_stages, stage_distances
from .effects import Effect, hrv_effects

# Every stage's output is held at once, in both arithmetics: about 1 GB at this length.
MOST_SAMPLES = 10_000_000


@dataclass(frozen=True)
class Comparison:
    """What the board's arithmetic costs on one channel."""

    channel: str
    signal: str
    fs_hz: float
    samples: int
    detector: str
    stages: tuple[StageDistance, ...]
    beats: BeatDistance
    hrv: dict[str, Effect]
    """The host's HRV, from the fixed and from the float beats."""
    device_hrv: HrvComparison
    """The board's HRV kernels against the float formulas, on the same intervals."""
    classes: Agreement | None
    """The beat labels, which only the default ECG detector has."""
    reason: str | None
    """Why fixed point found no beats, if it found none."""


def compare_channel(channel: Channel, detector: str = "default") -> Comparison:
    """Run a detector's integer kernels and their float64 twins on the same words."""
    signal = chain_signal(channel, detector)
    kernel_fs_hz = rate_change(channel.fs_hz, signal).kernel_fs_hz
    count = round(len(channel.samples) * kernel_fs_hz / channel.fs_hz)
    if count > MOST_SAMPLES:
        raise InputError(
            f"A comparison takes {MOST_SAMPLES} samples at most, not {count}; "
            f"add --seconds {MOST_SAMPLES // kernel_fs_hz:.0f}."
        )
    channel, _ = for_kernels(channel)
    fixed, floating = (channel_beats(channel, detector, engine) for engine in ("fixed", "float"))
    filters = signal_stages(channel_chain(channel, detector))
    lanes = channel_lanes(channel, signal)
    has_classes = (signal, module_name(signal, detector)) == ("ecg", "default")
    return Comparison(
        channel=channel.name,
        signal=signal,
        fs_hz=channel.fs_hz,
        samples=len(channel.samples),
        detector=resolve_detector(signal, detector),
        stages=stage_distances(filters, run_fixed(filters, lanes), run_float(filters, lanes)),
        beats=beat_distance(fixed.times_s, floating.times_s),
        hrv=hrv_effects(fixed, floating),
        device_hrv=compare_hrv(channel, detector),
        classes=compare_engines(channel.samples, channel.fs_hz) if has_classes else None,
        reason=fixed.reason,
    )


def chain_signal(channel: Channel, detector: str) -> str:
    """Say which kind of chain a channel runs through, or refuse a detector that has none."""
    if channel.signal is None:
        raise InputError(f"Channel {channel.name} could be ECG or PPG; say which with --signal.")
    signal = "ecg" if channel.signal == "ecg" else "ppg"
    if offline_detector(signal, detector):
        raise InputError(
            f"The detector {detector} runs only in float, on the host; compare one that runs on "
            "a board, such as default."
        )
    return signal


def resampling_notes(channel: Channel, detector: str) -> tuple[str, ...]:
    """Say so if the channel's rate is not one that the kernels take."""
    return rate_change(channel.fs_hz, chain_signal(channel, detector)).notes


def channel_chain(channel: Channel, detector: str) -> list[Stage]:
    """Give the detector's stages at the channel's rate."""
    signal = chain_signal(channel, detector)
    setup = {"signal": signal, "detector": module_name(signal, detector)}
    return chain_for({**setup, "fs_hz": chain_rate(channel.fs_hz, signal)})


def channel_lanes(channel: Channel, signal: str) -> dict[str, Words]:
    """Give the words that a board would see."""
    pulse_down = False if channel.signal == "pressure" else channel.pulse_down
    return to_lanes(channel.samples, channel.fs_hz, signal, pulse_down)


def first_seconds(channel: Channel, seconds: float) -> Channel:
    """Cut a channel short."""
    if not seconds > 0:
        raise InputError(f"The length is {seconds:g} s; give a positive one.")
    count = min(seconds * channel.fs_hz, len(channel.samples))
    return replace(channel, samples=channel.samples[: max(round(count), 1)])
