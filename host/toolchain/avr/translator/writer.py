"""Put a translated kernel together as a header and a source file."""

import ast
import functools
from collections.abc import Sequence
from dataclasses import dataclass

from .expressions import Expressions, helper_name
from .layout import Field, lay_out
from .ranges import analyse
from .source import POINTERS, Kernel, parameters
from .spans import c_type
from .statements import Body
from .subset import check_subset
from .text import c_comment, c_list, c_name, c_number, indented


@dataclass(frozen=True)
class Translation:
    """`NAME.h` and `NAME.c`, which hold `NAME_state`, `NAME_reset` and the kernel as `NAME`."""

    header: str
    source: str


@functools.lru_cache(maxsize=64)
def translate(kernel: Kernel, state: tuple[int, ...], name: str) -> Translation:
    """Translate a kernel that starts from `state` and is given one sample at a time."""
    check_subset(kernel)
    writer = _Writer(kernel, state, name)
    return Translation("\n".join(writer.header()) + "\n", "\n".join(writer.source()) + "\n")


class _Writer:
    def __init__(self, kernel: Kernel, state: Sequence[int], name: str) -> None:
        self._kernel = kernel
        self._name = name
        self._facts = analyse(kernel, state)
        self._fields = lay_out(kernel, self._facts, state)
        self._changing = [field for field in self._fields if not field.is_constant]
        self._used: set[str] = set()
        self._origin = f"Translated from kernels/{kernel.path.name}: edit that file, not this."

    def header(self) -> list[str]:
        guard = f"{self._name.upper()}_H"
        members = [
            f"{field.c_type} {field.name}{f'[{len(field.initial)}]' * field.is_array};"
            for field in self._changing
        ]
        return [
            *c_comment(self._origin),
            f"#ifndef {guard}\n#define {guard}\n\n#include <stdint.h>\n",
            "typedef struct {",
            *indented(members or ["uint8_t unused;"]),
            f"}} {self._name}_state;\n",
            f"void {self._name}_reset({self._name}_state *state);",
            f"{self._signature(self._kernel.entry)};\n\n#endif",
        ]

    def source(self) -> list[str]:
        kernel = self._kernel
        running = [each for each in kernel.functions.values() if each in self._facts.nodes]
        definitions = [line for function in running for line in self._definition(function)]
        return [
            *c_comment(f"{ast.get_docstring(kernel.tree) or kernel.path.stem}\n\n{self._origin}"),
            f'#include "{self._name}.h"\n\n#include <string.h>\n\n#include "dicrotic_support.h"',
            *_paragraph(self._constants()),
            *_paragraph(self._fixed_words()),
            *_paragraph([f"{self._signature(f)};" for f in running if f is not kernel.entry]),
            *_paragraph(self._reset()),
            *definitions,
        ]

    def _constants(self) -> list[str]:
        lines = []
        for statement in self._kernel.tree.body:
            name = ast.unparse(statement.targets[0]) if isinstance(statement, ast.Assign) else ""
            if name in self._used:
                if said := self._kernel.comments_at(statement):
                    lines += c_comment(said)
                lines.append(_define(c_name(name), self._kernel.constants[name]))
        return lines

    def _fixed_words(self) -> list[str]:
        lines = []
        for field in self._fields:
            if field.is_constant and field.is_array:
                lines += _table(field.reference, field)
            elif field.is_constant:
                lines.append(_define(field.reference, field.initial[0]))
        return lines and [*c_comment("The words of the state that never change."), *lines]

    def _reset(self) -> list[str]:
        body = ["memset(state, 0, sizeof *state);"]
        for field in self._changing:
            words = {i: word for i, word in enumerate(field.initial) if word}
            if field.is_array and len(words) > 3:
                body += _table(f"{field.name}_at_first", field)
                body.append(f"for (uint16_t i = 0; i < {len(field.initial)}; i++) {{")
                body += [*indented([f"{field.reference}[i] = {field.name}_at_first[i];"]), "}"]
                continue
            for i, word in words.items():
                body.append(f"{field.reference}{f'[{i}]' * field.is_array} = {c_number(word)};")
        if len(body) > 1:
            body.insert(1, "HIDE_ADDRESS(state);")
        return [f"void {self._name}_reset({self._name}_state *state)", "{", *indented(body), "}"]

    def _definition(self, function: ast.FunctionDef) -> list[str]:
        spell = self._expressions(function)
        body = Body(self._kernel, self._facts, function, spell).lines()
        if function is self._kernel.entry:
            body[:0] = ["HIDE_ADDRESS(state);", f"{spell.local_type('count')} count = 1;"]
        said = ast.get_docstring(function)
        head = [*(c_comment(said) if said else []), self._signature(function)]
        return _paragraph([*head, "{", *indented(body), "}"])

    def _signature(self, function: ast.FunctionDef) -> str:
        pointers = {"state": f"{self._name}_state", "block": "int32_t", "side": "const int32_t"}
        is_entry = function is self._kernel.entry
        spelt = [
            f"{pointers[name]} *{name}"
            if name in POINTERS
            else f"{self._expressions(function).local_type(name)} {c_name(name)}"
            for name in parameters(function)
            if name in POINTERS or not is_entry
        ]
        result, listed = c_type(self._facts.nodes[function]), ", ".join(spelt) or "void"
        if is_entry:
            return f"{result} {self._name}({listed})"
        return f"static {result} {helper_name(self._kernel, function)}({listed})"

    def _expressions(self, function: ast.FunctionDef) -> Expressions:
        return Expressions(self._kernel, self._facts, self._fields, function.name, self._used)


def _define(name: str, value: int) -> str:
    return f"#define {name} {c_number(value) if value >= 0 else f'({c_number(value)})'}"


def _table(name: str, field: Field) -> list[str]:
    return [f"static const IN_FLASH {field.c_type} {name}[] = {{", *c_list(field.initial), "};"]


def _paragraph(lines: list[str]) -> list[str]:
    return lines and ["", *lines]
