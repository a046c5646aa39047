"""Everything that one recording can give, as `dicrotic analyze` shows it."""

from .interval_tables import read_intervals
from .norm_tables import read_norms
from .options import Options
from .pipeline import analyze
from .result import Analysis
from .serialization import as_json, as_row

__all__ = ["Analysis", "Options", "analyze", "as_json", "as_row", "read_intervals", "read_norms"]
