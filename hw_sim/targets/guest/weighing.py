# mypy: ignore-errors
"""Add up what the firmware's objects take of a 32-bit heap, without a collection."""

from array import array

_BLOCK_BYTES = 16


def _blocks(size: int) -> int:
    return -(-size // _BLOCK_BYTES) * _BLOCK_BYTES


def heap_bytes(root: object) -> int:
    """Follow containers and the firmware's own instances from `root`. Code is not counted."""
    total, seen, waiting = 0, {}, [root]
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen[id(item)] = item
        if isinstance(item, memoryview):
            total += _BLOCK_BYTES
        elif isinstance(item, (array, bytearray)):
            total += _BLOCK_BYTES + _blocks(len(bytes(item)))
        elif isinstance(item, (list, tuple)):
            total += _BLOCK_BYTES + _blocks(4 * len(item))
            waiting.extend(item)
        elif isinstance(item, dict):
            total += _BLOCK_BYTES + _blocks(8 * len(item))
            waiting.extend(item.values())
        elif getattr(type(item), "__module__", "").startswith("firmware"):
            waiting.append(item.__dict__)
    return total
