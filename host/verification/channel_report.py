"""Sum up what a checker saw on one channel."""

from ..comparison.distance import Distance, chain_distance
from ..engines import run_fixed, run_float
from ..firmware.chains import LANES
from .checker import Checker
from .mirror import Mirror
from .result import ChannelReport


def channel_report(checker: Checker, channel: str) -> ChannelReport:
    """Sum up one sampled channel."""
    track, mirror = checker.timeline.tracks[channel], checker.mirrors[channel]
    beats = checker.beat_logs[channel].beats(track)
    last, first = checker.last_checked.get(channel), checker.excerpt_start.get(channel)
    return ChannelReport(
        fs_hz=track.nominal_fs_hz,
        measured_fs_hz=track.fs_hz,
        samples=track.sample_count,
        checked_samples=mirror.checked_samples,
        checked_until_s=track.time_s(last, len(last.block) - 1) if last else 0.0,
        stages=tuple(stage.name for stage in mirror.stages),
        beats=beats,
        heart_rate_bpm=beats.heart_rate_bpm,
        gaps_s=tuple(track.gaps_s()),
        distance=_distance(mirror, track.nominal_fs_hz),
        excerpt=mirror.excerpt()[0],
        excerpt_start_s=track.time_s(first) if first else 0.0,
    )


def _distance(mirror: Mirror, fs_hz: float) -> Distance | None:
    names = LANES[mirror.channel]
    lanes = dict(zip(names, mirror.excerpt(), strict=True))
    if not len(lanes[names[0]]):
        return None
    fixed, floating = run_fixed(mirror.stages, lanes), run_float(mirror.stages, lanes)
    return chain_distance(mirror.stages, names, fixed, floating, fs_hz)
