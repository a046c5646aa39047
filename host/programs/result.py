"""What a run of a user's program gives."""

from dataclasses import dataclass
from typing import NamedTuple

from ..arrays import Floats
from ..display import Tabular
from ..hw_sim import Trace


@dataclass(frozen=True, slots=True)
class Line:
    """One line of output, with the simulated time at which it ended."""

    time_s: float
    text: str


@dataclass(frozen=True)
class Finding(Tabular):
    """Something wrong that the bench saw."""

    kind: str
    time_s: float
    end_s: float
    text: str
    remedy: str


class Series(NamedTuple):
    """Values at times. NaN stands for "no reading"."""

    times_s: Floats
    values: Floats


@dataclass(frozen=True)
class ProgramScore(Tabular):
    """Readings against the truth. A figure is None if nothing was printed that could give it."""

    beat_f1_percent: float | None = None
    beat_lag_s: float | None = None
    """How long after the true beats they were reported."""
    rate_error_bpm: float | None = None
    """The mean absolute error."""
    spo2_error_percent: float | None = None
    coverage_percent: float | None = None
    """The share of the scored time in which there was a rate."""
    first_reading_s: float | None = None
    rate_bpm: float | None = None
    """The median of the scored readings."""
    spo2_percent: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ProgramRun(ProgramScore):
    """A program's score, with its output and the findings."""

    program: str
    ran_on: str
    sensor: str
    seconds: float
    completed: bool
    """False if it crashed, hung or flooded its output."""
    lines: tuple[Line, ...]
    samples_lost: int
    findings: tuple[Finding, ...]
    dicrotic: ProgramScore
    """Our own detector on the same samples."""
    truth: str
    """Whose beats it was scored against."""
    true_rate_bpm: float | None
    true_spo2_percent: float | None
    scored_from_s: float
    notes: tuple[str, ...]
    rates: dict[str, Series]
    """The rate against time: "printed", "true" and "dicrotic"."""
    trace: Trace | None

    def failures(
        self,
        *,
        max_rate_error_bpm: float | None = None,
        max_spo2_error_percent: float | None = None,
        min_beat_f1_percent: float | None = None,
        min_coverage_percent: float | None = None,
        max_first_reading_s: float | None = None,
        max_samples_lost: int | None = None,
        max_findings: int | None = None,
    ) -> list[str]:
        """Give a sentence for each limit that is not met. A missing figure meets none."""
        checks = (
            ("The rate error", self.rate_error_bpm, " bpm", max_rate_error_bpm, 1),
            ("The SpO2 error", self.spo2_error_percent, " points", max_spo2_error_percent, 1),
            ("The beat F1", self.beat_f1_percent, " %", min_beat_f1_percent, -1),
            ("The coverage", self.coverage_percent, " %", min_coverage_percent, -1),
            ("The time to the first reading", self.first_reading_s, " s", max_first_reading_s, 1),
            ("The number of lost samples", self.samples_lost, "", max_samples_lost, 1),
            ("The number of findings", len(self.findings), "", max_findings, 1),
        )
        failures = [] if self.completed else ["The program crashed, hung or flooded its output."]
        for name, value, unit, limit, sign in checks:
            if limit is not None and value is None:
                failures.append(f"{name} has a limit, but no such reading could be scored.")
            elif limit is not None and value is not None and not sign * value <= sign * limit:
                side = "above" if sign > 0 else "below"
                failures.append(f"{name} is {value:g}{unit}, {side} the limit of {limit:g}.")
        return failures
