"""The Cython mirror of each firmware kernel, under the same file name."""

import importlib
from collections.abc import Callable
from functools import cache

try:
    from .kernel import Kernel
except ImportError as error:
    raise ImportError(
        "dicrotic's compiled kernels are missing; reinstall it with pip and a C compiler."
    ) from error


def create(kernel: str, params: tuple[int, ...] = ()) -> Kernel:
    """Make a kernel in its initial state: `moving_sum` is the class `MovingSum` of that module."""
    return _mirror(kernel)(*params)


@cache
def _mirror(kernel: str) -> Callable[..., Kernel]:
    module = importlib.import_module(f"{__name__}.{kernel}")
    mirror: Callable[..., Kernel] = getattr(module, kernel.title().replace("_", ""))
    return mirror
