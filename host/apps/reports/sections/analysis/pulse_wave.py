"""The mean pulse and central pressure."""

from .....analysis import Analysis
from .....pulse_wave import Augmentation, PulseWave
from ..layout import Section, Sections, figure

TITLE = "Pulse wave"
FLAGS = {True: ", slow: under 300", False: ", not slow", None: ""}


def indices(analysis: Analysis) -> Sections:
    """Give the indices, and never a pressure without its warnings."""
    found = analysis.pulse_wave
    if found is None:
        return
    unit = found.mean_pulse.unit or "units"
    rows = (
        ("Beats averaged", f"{found.kept_beats} of {found.beats}", ""),
        ("Mean period", figure(found.mean_period_s, 3), "s"),
        (
            "Steepest rise",
            f"{found.upstroke.max_slope_per_s:.5g}",
            f"{unit}/s{FLAGS[found.upstroke.slow]}",
        ),
        *_augmentation("Augmentation index", found.augmentation),
        *_central_rows(found),
    )
    yield Section(f"{TITLE} ({found.channel})", rows, notes=found.warnings)


def _augmentation(name: str, found: Augmentation | None) -> list[tuple[str, str, str]]:
    if found is None:
        return []
    return [(name, figure(found.index_percent), f"%; P2/P1 is {found.ratio_percent:.0f} %")]


def _central_rows(found: PulseWave) -> list[tuple[str, str, str]]:
    central, samples = found.central, found.mean_pulse.samples
    if central is None:
        return []
    return [
        ("Peripheral pressure", f"{samples.max():.0f}/{samples.min():.0f}", "mmHg"),
        (
            "Central pressure",
            f"{central.systolic_mmhg:.0f}/{central.diastolic_mmhg:.0f}",
            f"mmHg, by the {central.model}",
        ),
        *_augmentation("Central augmentation", central.augmentation),
        (
            "Amplification",
            figure(central.amplification.difference),
            f"mmHg; the ratio is {central.amplification.ratio_percent:.0f} %",
        ),
    ]
