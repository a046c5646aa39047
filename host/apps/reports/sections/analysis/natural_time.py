"""Natural time."""

from .....analysis import Analysis
from ..layout import Section, Sections, absence, figure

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
        yield from absence(analysis.reasons, "natural_time", "Natural time")
        return
    rates = (found.min_hr_bpm, found.mean_hr_bpm, found.max_hr_bpm)
    rows = (
        ("Intervals", found.intervals, f"after removing {found.outliers} outliers"),
        ("Five-beat rate", " / ".join(map(figure, rates)), "bpm: least, mean, most"),
        ("Λ7", figure(found.lambda7, 3), ""),
        ("Λ49", figure(found.lambda49, 3), found.reasons.get("lambda49", "")),
        ("σ[ΔS7]", figure(found.sigma_delta_s7, 6), ""),
        ("N3", figure(found.n3, 3), ""),
    )
    yield Section("Natural time", rows)
    by_scale = [
        (
            scale,
            *(figure(value, 6) for value in (at.sigma_s, at.sigma_delta_s)),
            *(figure(value, 3) for value in (at.small_lambda, at.big_lambda)),
            *(figure(value, 3) for value in (at.shuffled_nu, at.shuffled_n)),
        )
        for scale, at in found.scales.items()
    ]
    header = ("Beats", "δS", "σ[ΔS]", "λ", "Λ", "ν", "N")
    shuffled = any(at.shuffled_n is not None for at in found.scales.values())
    width = len(header) if shuffled else len(header) - 2
    yield Section("Natural time by scale", [row[:width] for row in by_scale], header[:width])


def labels(analysis: Analysis) -> Sections:
    """Give the labels, never without their limits."""
    title = "Research labels"
    found = analysis.natural_time_labels
    if found is None:
        yield from absence(analysis.reasons, "natural_time_labels", title)
        return
    rows = (
        (f"{found.signal.upper()} thresholds", VERDICTS[found.thresholds]),
        ("SVM", VERDICTS.get(found.svm, "add --svm")),
        ("Sarlis rule", VERDICTS.get(found.sarlis, "only for 6 h or more")),
        ("Sudden-death region", VERDICTS.get(found.in_sudden_death_region, "only up to 1 h")),
    )
    yield Section(title, rows, notes=[found.limits])


def blocks(analysis: Analysis) -> Sections:
    """Give a row for each block."""
    title = "Natural time by block"
    if analysis.natural_time_blocks is None:
        yield from absence(analysis.reasons, "natural_time_blocks", title)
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
    yield Section(title, rows, ("Block", "bpm", "Λ7", "Λ49", "σ[ΔS7]", "N3"))
