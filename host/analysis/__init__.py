"""Everything that one recording can give, as `dicrotic analyze` shows it."""

from .forms import as_json, as_row
from .interval_tables import read_intervals
from .norm_tables import read_norms
from .options import Options
from .result import Analysis
from .run import analyze

__all__ = ["Analysis", "Options", "analyze", "as_json", "as_row", "read_intervals", "read_norms"]
