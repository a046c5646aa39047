"""PPG and ECG on small boards, checked bit for bit against the host."""

import importlib
from typing import TYPE_CHECKING, Any

from .beats import Beats
from .errors import InputError
from .recording import Channel, Recording
from .type_checks import explain_wrong_types

if TYPE_CHECKING:
    from .analysis import analyze
    from .detection import BeatStream, detect_beats
    from .files import read
    from .verification import verify

__all__ = [
    "BeatStream",
    "Beats",
    "Channel",
    "InputError",
    "Recording",
    "analyze",
    "detect_beats",
    "read",
    "verify",
]

# Loaded on first use, so that importing the package stays quick.
_HOMES = {
    "BeatStream": "detection",
    "analyze": "analysis",
    "detect_beats": "detection",
    "read": "files",
    "verify": "verification",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})


explain_wrong_types(__name__)
