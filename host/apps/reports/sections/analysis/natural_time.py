"""Natural time."""

from .....analysis import Analysis
from .....hrv.rhythm import irregularity_caution
from ..layout import MISSING, Section, Sections, clock, figure

VERDICTS: dict[object, str] = {
    "H": "resembles the healthy group",
    "CHF": "resembles the heart-failure group",
    "SCD": "resembles the sudden-death group",
    True: "inside",
    False: "outside",
}


def measures(analysis: Analysis) -> Sections:
    """Give the main measures, and then those of each scale."""
    found = analysis.natural_time
    if found is None:
        return
    rates = (found.min_hr_bpm, found.mean_hr_bpm, found.max_hr_bpm)
    rows = (
        ("Intervals", found.intervals, f"outliers removed: {found.outliers}"),
        ("Five-beat rate", " / ".join(map(figure, rates)), "bpm: least, mean, most"),
        ("Λ7", figure(found.lambda7, 3), ""),
        ("Λ49", figure(found.lambda49, 3), ""),
        ("σ[ΔS7]", figure(found.sigma_delta_s7, 6), ""),
        ("N3", figure(found.n3, 3), ""),
    )
    given = [row for row in rows if row[1] != MISSING]
    yield Section("Natural time", given, notes=[*filter(None, [found.caution])])
    by_scale = [
        (
            scale,
            *(figure(value, 6) for value in (at.sigma_s, at.sigma_delta_s)),
            *(figure(value, 3) for value in (at.small_lambda, at.big_lambda)),
            *(figure(value, 3) for value in (at.shuffled_nu, at.shuffled_n)),
        )
        for scale, at in found.scales.items()
        if at.sigma_s is not None
    ]
    header = ("Beats", "δS", "σ[ΔS]", "λ", "Λ", "ν", "N")
    if by_scale:
        yield Section("Natural time by scale", by_scale, header).without_empty_columns()


def extremes(analysis: Analysis) -> Sections:
    """Give the greatest and the least ΔS, with their times."""
    if found := analysis.natural_time_extremes:
        rows = (
            ("Greatest", figure(found.max_delta_s, 5), f"at {clock(found.max_time_s)}"),
            ("Least", figure(found.min_delta_s, 5), f"at {clock(found.min_time_s)}"),
        )
        yield Section(f"Extremes of ΔS{found.scale}", rows)


def labels(analysis: Analysis) -> Sections:
    """Give the labels, each beside its rate of false alarms, and never without their limits."""
    title = "Research labels"
    found = analysis.natural_time_labels
    if found is None:
        yield Section(title, text=analysis.reasons["natural_time_labels"])
        return
    rules = {
        "thresholds": f"{found.signal.upper()} thresholds",
        "svm": "SVM",
        "sarlis": "Sarlis rule",
        "in_sudden_death_region": "Sudden-death region",
    }
    rows = [
        (
            rules[name],
            VERDICTS[getattr(found, name)],
            f"{each.flagged} of {each.healthy} ({100 * each.flagged / each.healthy:.0f} %)",
        )
        for name, each in found.false_alarms.items()
    ]
    stretch = found.false_alarms["thresholds"].stretch
    measured = f"False alarms were counted on {stretch} of each person's ECG intervals in nsr2db."
    notes = (irregularity_caution(analysis.rhythm), measured, found.limits)
    header = ("Rule", "Label", "False alarms in healthy people")
    yield Section(title, rows, header, notes=[*filter(None, notes)])


def blocks(analysis: Analysis) -> Sections:
    """Give a row for each block."""
    title = "Natural time by block"
    if analysis.natural_time_blocks is None:
        return
    rows = [
        (
            number,
            figure(block.mean_hr_bpm),
            figure(block.lambda7, 3),
            figure(block.lambda49, 3),
            figure(block.sigma_delta_s7, 6),
            figure(block.n3, 3),
        )
        for number, block in enumerate(analysis.natural_time_blocks, start=1)
    ]
    header = ("Block", "bpm", "Λ7", "Λ49", "σ[ΔS7]", "N3")
    caution = irregularity_caution(analysis.rhythm)
    yield Section(title, rows, header, notes=[caution] if caution else ())
