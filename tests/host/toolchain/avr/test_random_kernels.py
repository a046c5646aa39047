"""Random kernels give in C on an AVR, where `int` has 16 bits, what they give in Python."""

import random
import shutil

import numpy as np
import pytest

from dicrotic.toolchain.avr.toolchain import SIZE_FLAGS, run_tool, write_files
from dicrotic.toolchain.avr.translator import read_kernel, translate
from dicrotic.toolchain.sources import firmware_folder
from support.avr import needs_emulator

KERNELS, SAMPLES = 5, 80
LIMIT = 1 << 29
# Each place holds values below a bound, chosen around the limits of C's types.
PLACES = {"a": 128, "b": 256, "c": 32768, "d": 65536, "state[0]": 200, "state[1]": 40_000}
NUMBERS = (0, 1, 2, 3, 7, 100, 127, 128, 255, 256, 1000, 32767, 32768, 65535, 70_000)
STATE = (0, -9, 77, 1, -2, 300, -40_000, 0, 0, 0, 0)
MAIN = """
#include <avr/io.h>
{includes}
static const __flash int32_t SAMPLES[] = {{{samples}}};
#define RUN(name) {{ name##_state state; name##_reset(&state); \\
    for (int i = 0; i < {count}; i++) {{ int32_t word = SAMPLES[i]; name(&state, &word); \\
        for (int k = 0; k < 32; k += 8) UDR0 = word >> k; }} }}
int main(void) {{ {runs} for (;;); }}
"""


class Author:
    """Writes kernels whose intermediates stay small integers."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def value(self, depth=3):
        """Give an expression and a bound on its size."""
        pick = self.random.choice
        if not depth or self.random.random() < 0.15:
            number = pick(NUMBERS) * pick((1, 1, -1))
            others = [("block[i]", 1 << 17), ("state[2]", 78), (f"({number})", abs(number) + 1)]
            others += [("state[3 + (a & 3)]", 40_001), ("state[7 + (b & 3)]", 256)]
            return pick([*PLACES.items(), *others])
        (x, x_top), (y, y_top) = self.value(depth - 1), self.value(depth - 1)
        shift, top = self.random.randrange(20), max(x_top, y_top)
        choices = [
            (f"({x} {pick('+-')} {y})", x_top + y_top),
            (f"({x} * {y})", x_top * y_top),
            (f"({x} {pick('&|^')} {y})", 2 * top),
            (f"({x} << {shift})", x_top << shift),
            (f"({x} << ({y} & 7))", x_top << 7),
            (f"({x} >> {shift})", x_top),
            (f"({x} // ({y} | 1))", x_top),
            (f"({x} % (({y} & 1023) + 1))", max(x_top, 1024)),
            (f"({pick('-~')}{x})", x_top + 1),
            (f"({x} if {self.condition(0)} else {y})", top),
        ]
        return pick([choice for choice in choices if choice[1] < LIMIT] or [(x, x_top)])

    def condition(self, depth=1):
        pick = self.random.choice
        test = f"{self.value(depth)[0]} {pick(['<', '<=', '==', '!=', '>', '>='])} {pick('abcd')}"
        if depth and self.random.random() < 0.4:
            return f"{pick(['', 'not '])}({test} {pick(['and', 'or'])} {self.condition(0)})"
        return test

    def statements(self, depth):
        pick = self.random.choice
        (place, top), (value, _) = pick(list(PLACES.items())), self.value()
        plain = [
            [f"{place} = {value} % {top}"],
            [f"{place} = {value} & {top - 1}", f"{place} -= {top // 2}"],
            [f"state[7 + (c & 3)] = {value} & 255"],
            [
                f"{place} = {value}",
                *(f"if {place} >= {top}:", f"    {place} = {top - 1}"),
                *(f"elif {place} <= -{top}:", f"    {place} = {1 - top}"),
            ],
            [f"{place} += 1", f"if {place} >= {top}:", f"    {place} = 0"],
        ]
        if not depth or self.random.random() < 0.5:
            return pick(plain)
        first, second = ([f"    {line}" for line in self.statements(depth - 1)] for _ in "12")
        if self.random.random() < 0.5:
            return [f"if {self.condition()}:", *first, "else:", *second]
        span = pick(["a & 7", "120, 128", "250, 256", "3, -1, -1", "1, b & 15, 3"])
        leave = [f"    if {self.condition(0)}:", f"        {pick(['break', 'continue'])}"]
        return [f"for k{depth} in range({span}):", *first, *leave, *second]

    def kernel(self, name):
        body = ["a = block[i] >> 11", "b = block[i] & 255", "c = block[i] >> 3", "d = c & 0xFFFF"]
        body += [line for _ in range(4) for line in self.statements(2)]
        body.append(f"block[i] = {self.value()[0]} ^ a ^ b ^ c ^ d ^ state[0] ^ state[1]")
        head = f"@micropython.viper\ndef {name}(state: ptr32, block: ptr32, count: int) -> int:\n"
        lines = "".join(f"        {line}\n" for line in body)
        return f"{head}    for i in range(count):\n{lines}    return count\n"


def run_in_python(text, name, samples):
    scope, block = {"ptr32": list}, list(samples)
    exec(text.removeprefix("@micropython.viper"), scope)
    scope[name](list(STATE), block, len(block))
    return block


def run_on_avr(folder, names, samples):
    from dicrotic.hw_sim.targets.avr.chip import UDR, Chip, Watcher

    main = MAIN.format(
        includes="\n".join(f'#include "{name}.h"' for name in names),
        samples=", ".join(map(str, samples)),
        count=len(samples),
        runs=" ".join(f"RUN({name})" for name in names),
    )
    write_files(folder, {"main.c": main})
    shutil.copytree(firmware_folder() / "avr" / "library", folder, dirs_exist_ok=True)
    units = [path.name for path in folder.glob("*.c")]
    run_tool("avr-gcc", "-mmcu=atmega328p", *SIZE_FLAGS, *units, folder=folder)
    run_tool("avr-objcopy", "-O", "binary", "a.out", "a.bin", folder=folder)
    sent = bytearray()
    serial = Watcher(UDR, lambda byte, _: sent.append(byte))
    Chip("atmega328p", 16_000_000, (folder / "a.bin").read_bytes(), [serial]).run_until(10**9)
    return np.frombuffer(sent, "<i4").reshape(len(names), -1).tolist()


@needs_emulator
@pytest.mark.parametrize("seed", range(6))
def test_random_kernels(tmp_path, seed):
    author = Author(seed)
    samples = [author.random.randrange(-(1 << 17) + 1, 1 << 17) for _ in range(SAMPLES - 4)]
    samples += [0, -1, (1 << 17) - 1, 1 - (1 << 17)]
    texts = {f"kernel{i}": author.kernel(f"kernel{i}") for i in range(KERNELS)}
    for name, text in texts.items():
        write_files(tmp_path, {f"{name}.py": text})
        result = translate(read_kernel(tmp_path / f"{name}.py"), STATE, name)
        write_files(tmp_path, {f"{name}.h": result.header, f"{name}.c": result.source})
    outputs = run_on_avr(tmp_path, list(texts), samples)
    for (name, text), output in zip(texts.items(), outputs, strict=True):
        assert output == run_in_python(text, name, samples), text
