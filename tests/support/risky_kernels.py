"""Kernels for the prover's tests: written from a few lines, or at random and often unsafe."""

import random
import textwrap

_FRAME = """\
import micropython
from micropython import const

from ..viper import ptr32, words

{header}


def {name}_state({params}) -> ptr32:
    state = words({size})
    {setup}
    return state


@micropython.viper
def {name}(state: ptr32, block: ptr32, count: int) -> int:
    for i in range(count):
{body}
    return count
"""


def write_kernel(folder, body, *, name="mine", size=4, header="", params="", setup="pass"):
    """Write a kernel that runs `body` for each sample, and give its path."""
    body = textwrap.indent(textwrap.dedent(body).strip("\n"), " " * 8)
    fields = {"header": header, "params": params, "size": size, "setup": setup, "body": body}
    path = folder / f"{name}.py"
    path.write_text(_FRAME.format(name=name, **fields), "utf-8")
    return path


def line_of(path, text):
    return next(i + 1 for i, line in enumerate(path.read_text("utf-8").split("\n")) if text in line)


def random_kernel(folder, seed):
    """Write a kernel of four words, a sum, a head and a ring of four."""
    writer = _Writer(random.Random(seed))
    helper = [
        "@micropython.viper",
        "def _helper(state: ptr32, a: int, b: int) -> int:",
        f"    if {writer.condition()}:",
        f"        {writer.word()} = {writer.value(1)}",
        f"        return {writer.value(1)}",
        f"    return {writer.value(2)}",
    ]
    # The claim is false whenever another statement writes to the ring.
    claim = ["# invariant: state[4] == sum(state[6:])"] * (seed % 2)
    body = ["a = block[i]", f"b = {writer.word()}", *writer.block(2, 3), *writer.block(0)]
    body.append(f"block[i] = {writer.value(1)}")
    header = "\n".join(claim + helper)
    setup = f"{writer.word()} = {writer.number()}"
    name = f"random{seed}"
    return write_kernel(folder, "\n".join(body), name=name, size=10, header=header, setup=setup)


class _Writer:
    def __init__(self, source):
        self.pick, self.chance = source.choice, source.random

    def number(self):
        return self.pick([0, 1, 1, 2, 3, 4, 7, 12, 100, 255, 1000, 40000, -1, -5, -300])

    def word(self):
        return f"state[{self.pick([0, 1, 2, 3])}]"

    def variable(self):
        return self.pick(["a", "b", self.word()])

    def value(self, depth):
        if depth == 0:
            return self.pick([self.variable(), self.variable(), f"({self.number()})", "state[4]"])
        left, right = self.value(depth - 1), self.value(self.pick(range(depth)))
        few = self.pick([1, 2, 3, 5, 8])
        return self.pick(
            [
                left,
                f"state[6 + ({left} & 3)]",
                f"(-{left})",
                f"(~{left})",
                f"({left} if {self.condition()} else {right})",
                *(f"({left} {op} {right})" for op in "++--*&|^"),
                *(f"({left} {op} {few})" for op in (">>", ">>", "<<", "//", "%", "&", "*")),
                *(f"({left} {op} (({right} & 7) + 1))" for op in ("//", "%", ">>", "<<")),
                f"({left} // -{few})",
                f"({left} % -{few})",
            ]
        )

    def condition(self):
        relation = self.pick(["<", "<=", ">", ">=", "==", "!="])
        test = f"{self.variable()} {relation} {self.value(0)}"
        if self.chance() < 0.25:
            return (
                f"{self.pick(['', 'not '])}({test} {self.pick(['and', 'or'])} {self.condition()})"
            )
        return test

    def block(self, depth, most=2):
        count = self.pick(range(1, most + 1))
        return [line for _ in range(count) for line in self.statement(depth)]

    def statement(self, depth):
        x, y, z, limit = self.variable(), self.variable(), self.variable(), abs(self.number())
        simple = [
            [f"{x} = {self.value(2)}"],
            [f"{x} += ({self.value(1)} - {x}) >> {self.pick([1, 2, 4])}"],
            [f"{x} += {self.value(1)}", f"if {x} > {limit} or {x} < -{limit}:", f"    {x} = 0"],
            [f"{x} += 1", f"if {x} {self.pick(['==', '>=', '>'])} {limit}:", f"    {x} = 0"],
            [f"if {y} {self.pick(['> 0', '!= 0', '>= 0', '< 0'])}:", f"    {x} = {z} // {y}"],
            [f"if {y} > 0 and {z} <= 9999 // {y}:", f"    {x} = {z} * {y}"],
            [f"if 0 <= {z} and {z} < {y}:", f"    {x} = 64 * {z} // {y}"],
            [f"if {y} >= 0 and {y} {self.pick(['<', '<='])} 4:", f"    state[6 + {y}] = {z}"],
            [f"{self.word()} += {self.pick(['a', y])} * {self.number()}"],
            [f"{self.word()} = {y} * a - {z}"],
            [f"{x} = {z} {self.pick(['//', '%', '>>'])} ({y} + {limit})"],
            [f"a = int(_helper(state, {y}, {z}))"],
            [f"block[{self.pick(['0', 'i', 'count - 1', 'i >> 1'])}] = {y}"],
            [
                f"state[4] += {y} - state[6 + state[5]]",
                f"state[6 + state[5]] = {y}",
                "state[5] = (state[5] + 1) & 3",
            ],
        ]
        if depth == 0 or self.chance() < 0.55:
            return self.pick(simple)
        inner, other = (["    " + line for line in self.block(depth - 1)] for _ in range(2))
        jump = [f"    if {self.condition()}:", f"        {self.pick(['break', 'continue'])}"]
        return self.pick(
            [
                [f"if {self.condition()}:", *inner],
                [f"if {self.condition()}:", *inner, "else:", *other],
                [f"for k{depth} in range({y} & 3):", *jump, *inner],
                [f"while {x} > 8:", f"    {x} >>= 2"],
                [f"if {self.condition()}:", "    continue"],
            ]
        )
