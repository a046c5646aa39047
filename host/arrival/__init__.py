"""Beat-to-beat arrival time, instantaneous PPG frequency and pressure, and how they agree."""

from ..type_checks import explain_wrong_types
from ..words.arrival import decode_board_report
from .board import board_arrival_times
from .frequency import PulseFrequencies, instantaneous_frequencies
from .pressure import BeatPressures, beat_pressures
from .protocol import Interval, IntervalIndices, interval_indices
from .series import BeatSeries, reject_outliers
from .surrogates import AgreementRow, IndexAgreement, agreement_table, index_agreement
from .times import arrival_times

__all__ = [
    "AgreementRow",
    "BeatPressures",
    "BeatSeries",
    "IndexAgreement",
    "Interval",
    "IntervalIndices",
    "PulseFrequencies",
    "agreement_table",
    "arrival_times",
    "beat_pressures",
    "board_arrival_times",
    "decode_board_report",
    "index_agreement",
    "instantaneous_frequencies",
    "interval_indices",
    "reject_outliers",
]

explain_wrong_types(__name__)
