"""Prove that a board computes, bit for bit, what the host computes."""

from .result import ChannelReport, Mismatch, Verification
from .target_run import verify, verify_capture

__all__ = ["ChannelReport", "Mismatch", "Verification", "verify", "verify_capture"]
