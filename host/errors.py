"""The one error that users are meant to see."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """Bad input or usage. The message is one sentence with the cause and the remedy."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(
            f"This needs {error.name}, which is not installed; "
            f"run pip install '.[{extra}]' in the dicrotic checkout."
        ) from error
