"""The QRS detector for the smallest chips, and the default of version-1 boards.

It leaves out the picker's rules for clipped complexes and for the T waves of a slow heart.
"""

from .ecg_default import stages as default_stages
from .stage import Stage


def stages(setup: dict) -> "list[Stage]":
    """List the stages for `setup["fs_hz"]`, 100 to 1000."""
    return default_stages(setup, 0)
