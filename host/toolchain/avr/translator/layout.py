"""Turn a kernel's array of 32-bit words into a struct that holds only what changes."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from .ranges import Facts
from .source import Kernel
from .spans import Span, c_type, single
from .text import c_name


@dataclass(frozen=True)
class Field:
    """One word, or a run of words that a computed index reaches."""

    name: str
    start: int
    initial: tuple[int, ...]
    c_type: str
    is_constant: bool

    @property
    def is_array(self) -> bool:
        """Say whether it has several words."""
        return len(self.initial) > 1

    @property
    def reference(self) -> str:
        """Spell it as the kernel's C does."""
        return f"FIXED_{self.name.upper()}" if self.is_constant else f"state->{self.name}"


def lay_out(kernel: Kernel, facts: Facts, state: Sequence[int]) -> list[Field]:
    """List the fields. Arrays come last, as an AVR reaches only 64 bytes with short code."""
    fields: list[Field] = []
    for words in _merged(sorted(facts.indices.values())):
        initial = tuple(state[words.low : words.high + 1])
        stored = [facts.stored[i] for i in range(words.low, words.high + 1) if i in facts.stored]
        held = reduce(Span.hull, [*stored, *map(single, initial)])
        name = _name(kernel, facts, words)
        if any(name == other.name for other in fields):
            name += f"_{words.low}"
        fields.append(Field(name, words.low, initial, c_type(held), not stored))
    return sorted(fields, key=lambda each: len(each.initial))


def _merged(reaches: list[Span]) -> list[Span]:
    runs: list[Span] = []
    for reach in reaches:
        if runs and runs[-1].overlap(reach):
            runs[-1] = runs[-1].hull(reach)
        else:
            runs.append(reach)
    return runs


def _name(kernel: Kernel, facts: Facts, words: Span) -> str:
    """Take the name from the constant by which the kernel reaches the words."""
    indices = [node.slice for node, reach in facts.indices.items() if reach.within(words)]
    if words.is_single:
        fixed = [ast.unparse(index) for index in indices if kernel.value_of(index) is not None]
        spelt = "_".join(re.findall("[A-Za-z0-9]+", min(fixed, key=len, default=""))).lower()
        return c_name(spelt) if spelt[:1].isalpha() else f"word_{words.low}"
    for index in indices:
        for part in ast.walk(index) if kernel.value_of(index) is None else ():
            if isinstance(part, ast.Name) and kernel.constants.get(part.id) == words.low:
                return c_name(part.id.lower())
    return "words"
