"""What was analysed, and the table of windows."""

from .....analysis import Analysis, as_row
from ..layout import Section, Sections, figure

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


def source(analysis: Analysis) -> Sections:
    """Give the source, the stretch and what the cleaning did."""
    cleaned, channel = analysis.cleaned, analysis.channel
    origin = "beat intervals"
    if channel:
        origin = f"{channel.name}, {str(channel.signal).upper()} at {channel.fs_hz:g} Hz"
    protocol = f" ({analysis.protocol_s} s protocol)" if analysis.protocol_s else ""
    rejected = ", ".join(f"{count} {verdict}" for verdict, count in cleaned.rejected.items())
    rows = (
        ("Source", origin),
        ("Time", f"{cleaned.start_s:.1f} to {cleaned.end_s:.1f} s{protocol}"),
        ("Cleaning", cleaned.method),
        ("Intervals kept", f"{cleaned.kept.sum()} of {len(cleaned.kept)}"),
        ("Rejected", rejected or "none"),
        ("Coverage", f"{cleaned.coverage_percent:.1f} %"),
    )
    yield Section(analysis.name, rows)


def windows(analysis: Analysis) -> Sections:
    """Give the main figures of each window."""
    if analysis.windows:
        rows = [
            [figure(row[name], decimals) for _, name, decimals in WINDOW_COLUMNS]
            for row in map(as_row, analysis.windows)
        ]
        yield Section("Windows", rows, [heading for heading, _, _ in WINDOW_COLUMNS])
