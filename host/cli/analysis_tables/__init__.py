"""An analysis on the terminal, a module a topic."""

import csv
import sys

from ...analysis import Analysis, as_row
from ...files.safe import spreadsheet_text
from ..output import printable
from . import agreement, arrival, hrv, natural_time, overview, pulse_wave

SECTIONS = (
    overview.show_input,
    hrv.show_measures,
    hrv.show_stress,
    hrv.show_norms,
    natural_time.show_measures,
    natural_time.show_labels,
    natural_time.show_blocks,
    agreement.show,
    arrival.show_arrival_time,
    arrival.show_pressure,
    arrival.show_frequencies,
    arrival.show_intervals,
    pulse_wave.show,
    overview.show_windows,
)


def show(analysis: Analysis) -> None:
    """Print every section that has something to say."""
    for section in SECTIONS:
        section(analysis)


def print_csv(analysis: Analysis) -> None:
    """Print a row for each window, or one for the whole."""
    rows = [as_row(each) for each in analysis.windows or (analysis,)]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(rows[0])
    for row in rows:
        writer.writerow(
            spreadsheet_text(printable(cell)) if isinstance(cell, str) else cell
            for cell in row.values()
        )
