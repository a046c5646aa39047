"""What was analysed, and the table of windows."""

from ...analysis import Analysis, as_row
from ..output import print_table
from .layout import figure, section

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


def show_input(analysis: Analysis) -> None:
    """Print the source, the stretch and what the cleaning did."""
    cleaned, channel = analysis.cleaned, analysis.channel
    source = "beat intervals"
    if channel:
        source = f"{channel.name}, {str(channel.signal).upper()} at {channel.fs_hz:g} Hz"
    protocol = f" ({analysis.protocol_s} s protocol)" if analysis.protocol_s else ""
    rejected = ", ".join(f"{count} {verdict}" for verdict, count in cleaned.rejected.items())
    rows = (
        ("Source", source),
        ("Time", f"{cleaned.start_s:.1f} to {cleaned.end_s:.1f} s{protocol}"),
        ("Cleaning", cleaned.method),
        ("Intervals kept", f"{cleaned.kept.sum()} of {len(cleaned.kept)}"),
        ("Rejected", rejected or "none"),
        ("Coverage", f"{cleaned.coverage_percent:.1f} %"),
    )
    print_table(rows, title=analysis.name)


def show_windows(analysis: Analysis) -> None:
    """Print the main figures of each window."""
    if analysis.windows:
        rows = (
            [figure(row[name], decimals) for _, name, decimals in WINDOW_COLUMNS]
            for row in map(as_row, analysis.windows)
        )
        section("Windows", rows, [heading for heading, _, _ in WINDOW_COLUMNS])
