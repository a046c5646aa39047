"""Check a MAT 5 file's structure first: SciPy's reader crashes the process on a wrong type code."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from .limits import check_packing

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_TEXT_CLASS, _SPARSE_CLASS, _NUMERIC_CLASSES = 4, 5, range(6, 16)
_COMPLEX_FLAG = 1 << 11


def check_mat5(path: Path, name: str) -> None:
    """Raise ValueError for damage, and InputError for a size past the limits."""
    content = memoryview(path.read_bytes())
    order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    unpacked_bytes = 0
    for kind, body in _elements(content[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            kind, size = struct.unpack(f"{order}II", stream.decompress(body, 8))
            unpacked_bytes += size
            check_packing(name, unpacked_bytes, len(content))
            body = memoryview(stream.decompress(stream.unconsumed_tail, size + 1))
        if kind != _MATRIX:
            raise ValueError("a variable is no matrix")
        _check_matrix(body, order)


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:
            # Up to four bytes share the tag's eight.
            yield kind & 0xFFFF, content[at + 4 : at + 4 + (kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(content):
            raise ValueError("a variable runs past the end")
        yield kind, content[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_matrix(content: memoryview, order: str) -> None:
    parts = list(_elements(content, order))
    if not parts:
        return
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    # Flags, dimensions and a name come before the values.
    plain_parts = {_TEXT_CLASS: 4, _SPARSE_CLASS: 6, **dict.fromkeys(_NUMERIC_CLASSES, 4)}
    expected = plain_parts.get(flags & 0xFF)
    if expected and len(parts) != expected + bool(flags & _COMPLEX_FLAG):
        raise ValueError("an array lacks a part")
    for kind, body in parts:
        if kind == _MATRIX and not expected:
            _check_matrix(body, order)
        elif kind not in _PLAIN_TYPES:
            raise ValueError(f"unknown type {kind}")
