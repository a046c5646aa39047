"""Everything that one recording can give, as `dicrotic analyze` shows it."""

from ..type_checks import explain_wrong_types
from .groups import GroupComparison, compare_groups
from .interval_tables import read_intervals
from .norm_tables import read_norms
from .options import Options
from .pipeline import analyze
from .result import Analysis
from .serialization import as_json, as_row

__all__ = [
    "Analysis",
    "GroupComparison",
    "Options",
    "analyze",
    "as_json",
    "as_row",
    "compare_groups",
    "read_intervals",
    "read_norms",
]

explain_wrong_types(__name__)
