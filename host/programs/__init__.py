"""Run a user's own sketch or script on the simulated bench, and judge what it prints."""

from ..type_checks import explain_wrong_types
from .result import Finding, Line, ProgramRun, ProgramScore
from .running import run_program
from .starting import is_program, start_program

__all__ = [
    "Finding",
    "Line",
    "ProgramRun",
    "ProgramScore",
    "is_program",
    "run_program",
    "start_program",
]

explain_wrong_types(__name__)
