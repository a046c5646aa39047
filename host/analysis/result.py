"""What an analysis returns."""

from dataclasses import dataclass, field

from ..beats import Beats
from ..hrv import Agreement, Cleaned, Hrv, NormComparison, Pss10, Stress
from ..natural_time import Labels, NaturalTime
from ..recording import Channel


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """The results for one stretch of a recording.

    A part is None if it was not asked for, or if the input cannot give it; then `reasons` holds
    its name. Times count from the first sample, or from the first beat of a list.
    """

    name: str
    channel: Channel | None
    """None for a list of intervals, and so is `beats`."""
    beats: Beats | None
    """Those of the whole channel."""
    cleaned: Cleaned
    """The stretch's limits and intervals, with the verdict on each."""
    protocol_s: int | None = None
    hrv: Hrv | None = None
    stress: Stress | None = None
    norms: dict[str, NormComparison] | None = None
    pss10: Pss10 | None = None
    natural_time: NaturalTime | None = None
    natural_time_labels: Labels | None = None
    natural_time_blocks: tuple[NaturalTime, ...] | None = None
    agreement: Agreement | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """What the reader inferred, and what limits these results."""
    windows: "tuple[Analysis, ...]" = ()
