"""Import a firmware module by name, so that a board holds in RAM only what its profile uses."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def load(folder: str, name: str) -> "Any":
    """Import `folder/name.py`, whatever the firmware package is called."""
    package = __name__.rsplit(".", 1)[0]
    return __import__(package + "." + folder + "." + name, None, None, ("__name__",))
