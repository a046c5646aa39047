"""Find detectors by file name."""

import importlib
import pkgutil
from collections.abc import Callable
from types import ModuleType

from ..arrays import Floats
from ..engines import cached_per_project, resolve_detector
from ..errors import InputError
from ..firmware import chains
from ..type_checks import WrongTypeError
from . import offline


@cached_per_project
def _names(package: ModuleType, signal: str) -> tuple[str, ...]:
    modules = (found.name.partition("_") for found in pkgutil.iter_modules(package.__path__))
    return tuple(name for prefix, _, name in modules if prefix == signal)


def detector_names(signal: str) -> list[str]:
    """List a signal's detectors as the command line spells them."""
    if not isinstance(signal, str):
        raise WrongTypeError(f'The signal cannot be {type(signal).__name__}; pass "ecg" or "ppg".')
    return sorted(n.replace("_", "-") for n in _names(chains, signal) + _names(offline, signal))


def module_name(signal: str, detector: str) -> str:
    """Give a detector's name as its file spells it."""
    name = resolve_detector(signal, str(detector)).lower().replace("-", "_")
    if name not in _names(chains, signal) + _names(offline, signal):
        raise InputError(
            f"There is no {signal.upper()} detector {detector!r}; "
            f"choose from {', '.join(detector_names(signal))}."
        )
    return name


def offline_detector(signal: str, detector: str) -> Callable[[Floats, float], Floats] | None:
    """Give the function of a host-only detector, or None for one that is a chain."""
    name = module_name(signal, detector)
    if name in _names(chains, signal):
        return None
    detect: Callable[[Floats, float], Floats]
    detect = importlib.import_module(f"{offline.__name__}.{signal}_{name}").detect
    return detect
