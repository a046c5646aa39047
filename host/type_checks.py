"""Turn a wrong type in a call to the public API into an error that names the argument.

The annotations are read only after a call has failed, so a call that works costs nothing and
duck typing keeps working.
"""

import dataclasses
import functools
import inspect
import numbers
import os
import sys
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from .errors import InputError

_NUMBERS = "an array of numbers"
# What each annotation accepts, and how a message names it.
_SIMPLE: dict[Any, tuple[Any, str]] = {
    float: (numbers.Real, "a number"),
    int: (numbers.Integral, "a whole number"),
    bool: ((numbers.Integral, np.bool_), "True or False"),
    str: (str, "a string"),
    os.PathLike: (os.PathLike, "a path"),
    type(None): (type(None), "None"),
}


class WrongTypeError(InputError, TypeError):
    """An argument of a type that the function cannot use."""


def explain_wrong_types(module_name: str) -> None:
    """Cover every function and class in a module's `__all__`. Call it at the module's end."""
    module = sys.modules[module_name]
    for name in module.__all__:
        member = vars(module).get(name)
        if inspect.isfunction(member):
            covered = _covered(member, name)
            covered.__module__ = module_name  # Where pickle will look for it.
            setattr(module, name, covered)
        elif inspect.isclass(member) and not getattr(member, "_is_protocol", False):
            for method, function in list(vars(member).items()):
                if inspect.isfunction(function) and (method == "__init__" or method[0] != "_"):
                    title = name if method == "__init__" else f"{name}.{method}"
                    setattr(member, method, _covered(function, title))


def check_fields(record: Any) -> None:
    """Refuse a dataclass with a field of a wrong type, which would otherwise fail much later."""
    fields = {field.name: (getattr(record, field.name), field.type) for field in _fields(record)}
    if message := _complaint(type(record).__name__, fields):
        raise WrongTypeError(message)


def _covered(function: Callable[..., Any], title: str) -> Callable[..., Any]:
    if hasattr(function, "_explains_types"):
        return function

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except InputError:
            raise
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            if message := _complaint(title, _given(function, arguments, keywords)):
                raise WrongTypeError(message) from error
            raise

    vars(call)["_explains_types"] = True
    return call


def _given(function: Any, arguments: tuple, keywords: dict) -> dict[str, tuple[Any, Any]]:
    """Pair each argument of a call with its annotation."""
    signature = inspect.signature(function)
    try:
        bound = signature.bind(*arguments, **keywords)
    except TypeError:
        return {}  # Python's own message names the missing or unknown argument.
    given: dict[str, tuple[Any, Any]] = {}
    for name, value in bound.arguments.items():
        parameter = signature.parameters[name]
        if parameter.kind is parameter.VAR_POSITIONAL:
            given |= {f"{name}[{i}]": (each, parameter.annotation) for i, each in enumerate(value)}
        elif parameter.kind is not parameter.VAR_KEYWORD:
            given[name] = (value, parameter.annotation)
            for field in _fields(value):
                if hasattr(value, field.name):
                    given[f"{name}.{field.name}"] = (getattr(value, field.name), field.type)
    return given


def _fields(value: Any) -> tuple[dataclasses.Field, ...]:
    return dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()


def _complaint(title: str, given: Mapping[str, tuple[Any, Any]]) -> str | None:
    for name, (value, annotation) in given.items():
        if not _fits(value, annotation):
            found = "None" if value is None else type(value).__name__
            if isinstance(value, list | tuple) and value:
                found += f" of {' and '.join(sorted({type(each).__name__ for each in value}))}"
            return f"The {name} of {title} cannot be {found}; pass {_wanted(annotation)}."
    return None


def _choices(annotation: Any) -> list[Any]:
    """Split a union. All the members of NumPy's ArrayLike count as one array."""
    annotation = getattr(annotation, "__value__", annotation)
    if typing.get_origin(annotation) not in (typing.Union, types.UnionType):
        return [annotation]
    members = [each for member in typing.get_args(annotation) for each in _choices(member)]
    if "_SupportsArray" not in str(members):
        return members
    ours = (each for each in members if each is type(None) or dataclasses.is_dataclass(each))
    return [np.ndarray, *ours]


def _fits(value: Any, annotation: Any) -> bool:
    return any(_fits_one(value, choice) for choice in _choices(annotation))


def _fits_one(value: Any, annotation: Any) -> bool:
    kind, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if kind is Literal:
        return any(_fits_one(value, type(each)) for each in arguments)
    if not inspect.isclass(kind) or kind in (Any, inspect.Parameter.empty):
        return True
    if kind in _SIMPLE:
        return isinstance(value, _SIMPLE[kind][0])
    if kind is np.ndarray:
        return _is_array(value)
    if _is_collection(kind):
        if isinstance(value, list | tuple) and arguments:
            return all(any(_fits(each, a) for a in arguments if a is not ...) for each in value)
        return isinstance(value, Iterable) and not isinstance(value, str)
    if getattr(kind, "_is_protocol", False):
        return all(hasattr(value, name) for name in vars(kind) if name[0] != "_")
    return isinstance(value, kind)


def _is_collection(kind: type) -> bool:
    return kind.__name__ in ("Collection", "Iterable", "Sequence", "list", "tuple")


def _is_array(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return True
    try:
        return np.asarray(value, dtype=np.float64).ndim > 0
    except (TypeError, ValueError):
        return False


def _wanted(annotation: Any) -> str:
    return " or ".join(dict.fromkeys(map(_wanted_one, _choices(annotation))))


def _wanted_one(annotation: Any) -> str:
    kind, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if kind is Literal:
        return " or ".join(map(repr, arguments))
    if kind in _SIMPLE:
        return _SIMPLE[kind][1]
    if kind is np.ndarray:
        return _NUMBERS
    if inspect.isclass(kind) and _is_collection(kind):
        return f"a sequence, each item {_wanted(arguments[0])}" if arguments else "a sequence"
    name = {"Callable": "function"}.get(kind.__name__, kind.__name__)
    return f"{'an' if name[0] in 'AEIOU' else 'a'} {name}"
