"""Whether a run's channels worked, which is another question than whether their numbers agree."""

from ..link.diagnosis import sensor_trouble
from .checker import Checker
from .result import ChannelReport

# A sensor takes this long to start, and one channel's last block may lag another's by as much.
_SLACK_S = 0.6
# The host's clock is noted about once a second.
_HOST_SLACK_S = 2.0


def missing_s(checker: Checker, channel: str, streamed: bool) -> dict[str, float]:
    """Give the seconds of signal that a channel lost, by where. Injected runs have no ends."""
    track = checker.timeline.tracks[channel]
    spans_s, gaps_s = track.spans_s(), track.gaps_s()
    missing = {}
    if gaps_s:
        where = "in 1 gap" if len(gaps_s) == 1 else f"in {len(gaps_s)} gaps"
        missing[where] = sum(end_s - start_s - 1 / track.fs_hz for start_s, end_s in gaps_s)
    if streamed and spans_s:
        others_s = [each.spans_s() for each in checker.timeline.tracks.values() if each.runs]
        head_s = spans_s[0][0] - checker.greeted_s
        behind_s = max(spans[-1][1] for spans in others_s) - spans_s[-1][1]
        # A virtual board's clock may run at any speed, so only silence counts on the host's.
        silent_s = checker.host_s - checker.heard_s[channel]
        if head_s > _SLACK_S:
            missing["at the start"] = head_s
        if behind_s > _SLACK_S or silent_s > _HOST_SLACK_S:
            missing["at the end"] = max(behind_s, min(silent_s, checker.host_s - spans_s[-1][1]))
    return missing


def lost_percent(report: ChannelReport, missing: dict[str, float]) -> float:
    """Give the share of the run that a channel does not hold."""
    lost = sum(missing.values()) * report.measured_fs_hz
    return 100 * lost / (lost + report.samples) if report.samples else 100.0


def findings(
    checker: Checker, channel: str, report: ChannelReport, missing: dict[str, float]
) -> list[str]:
    """Say what went wrong on one channel."""
    name, found = channel.upper(), []
    if not report.samples:
        found.append(f"The {name} gave no samples.")
    elif missing:
        parts = ", ".join(f"{seconds:.2f} s {where}" for where, seconds in missing.items())
        found.append(
            f"The {name} lost {lost_percent(report, missing):.1f} % of its samples: {parts}."
        )
    if report.samples and not len(report.beats):
        found.append(f"The {name} found no beats.")
    if channel == "ppg" and checker.status and (trouble := sensor_trouble(checker.status)):
        found.append(trouble)
    return found
