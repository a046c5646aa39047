"""The tables of `dicrotic run`."""

from ....programs import ProgramRun
from .layout import Section, Sections, figure

_FIGURES = (
    ("Heart rate", "rate_bpm", "bpm"),
    ("Rate error", "rate_error_bpm", "bpm"),
    ("Coverage", "coverage_percent", "%"),
    ("First reading", "first_reading_s", "s"),
    ("Beat F1", "beat_f1_percent", "%"),
    ("SpO2", "spo2_percent", "%"),
    ("SpO2 error", "spo2_error_percent", "points"),
)


def setting(run: ProgramRun) -> str:
    """Say what ran, on what and for how long."""
    return f"{run.program} on {run.ran_on}, with a {run.sensor.upper()}: {run.seconds:.4g} s"


def scores(run: ProgramRun) -> Section:
    """Set the program's figures beside our detector's."""
    true = {"rate_bpm": run.true_rate_bpm, "spo2_percent": run.true_spo2_percent}
    rows = [
        (
            f"{name}, {unit}",
            figure(getattr(run, key)),
            figure(getattr(run.dicrotic, key)),
            figure(true[key]) if key in true else "",
        )
        for name, key, unit in _FIGURES
    ]
    notes = [f"Scored from {run.scored_from_s:g} s on. The truth: {run.truth}.", *run.notes]
    return Section("Score", rows, ("", "yours", "dicrotic", "true"), notes=notes)


def sections(run: ProgramRun) -> Sections:
    """Give the score, and then each finding with its remedy."""
    yield scores(run)
    for number, finding in enumerate(run.findings, 1):
        title = f"Finding {number}: {finding.kind}"
        yield Section(title, text=finding.text, colour="yellow", notes=[finding.remedy])
    if not run.findings:
        yield Section("", text="No findings, and no sample was lost.", colour="green")
