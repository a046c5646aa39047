"""Where the public recordings are."""

import os
from pathlib import Path

DATA = Path(os.environ.get("DICROTIC_DATA", Path(__file__).resolve().parents[2] / "shared/data"))
