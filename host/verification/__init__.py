"""Check that a board computes, bit for bit, what the host computes."""

from ..type_checks import explain_wrong_types
from .result import ChannelReport, Mismatch, Scope, Verification
from .target_run import verify, verify_capture

__all__ = ["ChannelReport", "Mismatch", "Scope", "Verification", "verify", "verify_capture"]

explain_wrong_types(__name__)
