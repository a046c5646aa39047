"""The headline, what was analysed, and the table of windows."""

from .....analysis import Analysis, as_row
from .....analysis.parts.hrv import LOW_COVERAGE_PERCENT
from .....hrv.measures import HANDFUL_INTERVALS
from ..layout import Section, Sections, duration, figure

# Heading, column of the flat row, decimals.
WINDOW_COLUMNS = (
    ("Start s", "start_s", 0),
    ("Cover %", "cleaning.coverage_percent", 0),
    ("bpm", "hrv.mean_hr_bpm", 1),
    ("SDNN", "hrv.sdnn_ms", 1),
    ("RMSSD", "hrv.rmssd_ms", 1),
    ("pNN50", "hrv.pnn50_percent", 1),
    ("LF/HF", "hrv.lf_hf_ratio", 2),
    ("Stress", "stress.percent", 0),
    ("Λ7", "natural_time.lambda7", 2),
)
# Cleaning judges intervals, and a premature beat spoils the one on either side of it.
_REJECTED_AS = {"ectopic": "beside a premature beat"}


def headline(analysis: Analysis) -> str:
    """Say in a line what the input gave."""
    cleaned, found = analysis.cleaned, analysis.hrv
    length = duration(cleaned.end_s - cleaned.start_s)
    if found is None:
        return f"No heart rate in these {length}"
    line = f"{figure(found.mean_hr_bpm, 0)} bpm over {length}"
    if found.intervals < HANDFUL_INTERVALS:
        return f"About {line}, from only {found.intervals} interval{'s' * (found.intervals > 1)}"
    if analysis.rhythm and analysis.rhythm.irregular:
        return f"{line}, with an irregular rhythm"
    return (
        line if cleaned.coverage_percent >= LOW_COVERAGE_PERCENT else f"{line}, with much left out"
    )


def lead(analysis: Analysis) -> Sections:
    """Give the headline with the other main figures, or with the reason that there are none."""
    sentences = [f"{headline(analysis)}."]
    if analysis.hrv is None:
        sentences.append(analysis.reasons["hrv"])
    elif analysis.hrv.rmssd_ms is not None:
        sentences.append(f"RMSSD {analysis.hrv.rmssd_ms:.0f} ms.")
    if light := analysis.oximetry:
        calibration = "" if light.calibrated else ", uncalibrated"
        sentences.append(f"SpO2 {light.spo2_percent:.0f} %{calibration}.")
    if pat := analysis.pat:
        sentences.append(f"Arrival time {pat.median_ms:.0f} ms, to the {pat.landmark}.")
    yield Section(analysis.name, text=" ".join(sentences))


def source(analysis: Analysis) -> Sections:
    """Give the source, the stretch and what the cleaning did."""
    cleaned, channel = analysis.cleaned, analysis.channel
    origin = "beat intervals"
    if channel:
        origin = f"{channel.name}, {str(channel.signal).upper()} at {channel.fs_hz:g} Hz"
    protocol = f" ({analysis.protocol_s} s protocol)" if analysis.protocol_s else ""
    rejected = ", ".join(
        f"{count} {_REJECTED_AS.get(verdict, verdict)}"
        for verdict, count in cleaned.rejected.items()
    )
    unusable_s: dict[str, float] = {}
    for start_s, end_s, state in analysis.unusable:
        unusable_s[state] = unusable_s.get(state, 0) + end_s - start_s
    rows = (
        ("Source", origin),
        ("Time", f"{cleaned.start_s:.1f} to {cleaned.end_s:.1f} s{protocol}"),
        ("Cleaning", cleaned.method),
        ("Intervals kept", f"{cleaned.kept.sum()} of {len(cleaned.kept)}"),
        ("Rejected", rejected),
        ("Unusable", ", ".join(f"{duration(s)} {state}" for state, s in unusable_s.items())),
        ("Coverage", f"{cleaned.coverage_percent:.1f} %"),
        ("Rhythm", _rhythm(analysis)),
    )
    yield Section("What was analysed", [row for row in rows if row[1]])


def _rhythm(analysis: Analysis) -> str:
    found = analysis.rhythm
    if found is None:
        return ""
    if found.irregular:
        return f"irregular for {found.irregular_percent:.0f} % of the time; not a diagnosis"
    briefly = f", but for {found.irregular_percent:.1f} % of the time"
    return "not irregular" + briefly * (found.irregular_percent >= 0.05)


def _window_caution(window: Analysis) -> str:
    if window.hrv is None or window.hrv.caution is None:
        return ""
    if window.hrv.intervals < HANDFUL_INTERVALS:
        return "few beats"
    if window.rhythm and window.rhythm.irregular:
        return "irregular"
    return "short" if window.cleaned.coverage_percent >= LOW_COVERAGE_PERCENT else "much left out"


def windows(analysis: Analysis) -> Sections:
    """Give the main figures of each window."""
    if analysis.windows:
        rows = [
            [*(figure(row[name], digits) for _, name, digits in WINDOW_COLUMNS), caution]
            for row, caution in ((as_row(it), _window_caution(it)) for it in analysis.windows)
        ]
        header = [*(heading for heading, _, _ in WINDOW_COLUMNS), "Caution"]
        yield Section("Windows", rows, header).without_empty_columns()
