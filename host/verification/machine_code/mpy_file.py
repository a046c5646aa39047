"""Take the viper functions out of a .mpy file of version 6.3."""

import io
from typing import NamedTuple

from ...errors import InputError

_VERSION = (ord("M"), 6, 3)
_HAS_ARCHITECTURE_FLAGS = 0x40
# Kinds of constant. Those before _STRING carry no data.
_STRING, _BYTES, _TUPLE = 5, 6, 10
_BYTECODE, _NATIVE, _VIPER, _ASSEMBLER = range(4)
# The numbers that follow a function's code, by its kind.
_TRAILERS = {_BYTECODE: 0, _NATIVE: 1, _VIPER: 1, _ASSEMBLER: 3}


class MpyFile(NamedTuple):
    """What viper code needs of its module."""

    names: list[str | int]
    """A name that is built into MicroPython is given by its number."""
    constant_count: int
    viper_code: list[bytes]
    """Of the module's own viper functions, in the order of the source."""


def read_mpy(data: bytes) -> MpyFile:
    """Read what mpy-cross wrote for a module with viper code, or one compiled for a machine."""
    stream = io.BytesIO(data)
    magic, version, features, _ = stream.read(4)
    if (magic, version) != _VERSION[:2] or features & 3 not in (0, _VERSION[2]):
        raise InputError(
            f"This mpy-cross writes version {version}.{features & 3} of .mpy, and the machine-code "
            "targets read 6.3; run pip install 'mpy-cross==1.29.*'."
        )
    if features & _HAS_ARCHITECTURE_FLAGS:
        _number(stream)
    name_count, constant_count = _number(stream), _number(stream)
    names = [_name(stream) for _ in range(name_count)]
    for _ in range(constant_count):
        _skip_constant(stream)
    *_, children = _function(stream)
    return MpyFile(names, constant_count, [code for kind, code, _ in children if kind == _VIPER])


def _number(stream: io.BytesIO) -> int:
    value = 0
    while (byte := stream.read(1)[0]) & 0x80:
        value = (value | byte & 0x7F) << 7
    return value | byte


def _name(stream: io.BytesIO) -> str | int:
    size, is_built_in = divmod(_number(stream), 2)
    return size if is_built_in else stream.read(size + 1)[:-1].decode()


def _skip_constant(stream: io.BytesIO) -> None:
    kind = stream.read(1)[0]
    if kind == _TUPLE:
        for _ in range(_number(stream)):
            _skip_constant(stream)
    elif kind >= _STRING:
        stream.read(_number(stream) + (kind in (_STRING, _BYTES)))


def _function(stream: io.BytesIO) -> tuple[int, bytes, list]:
    head = _number(stream)
    kind, has_children, code = head & 3, head & 4, stream.read(head >> 3)
    for _ in range(_TRAILERS[kind]):
        _number(stream)
    return kind, code, [_function(stream) for _ in range(_number(stream) if has_children else 0)]
