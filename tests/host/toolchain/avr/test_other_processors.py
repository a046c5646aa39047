"""The C library gives the mirrors' outputs on a Cortex-M and on RISC-V."""

import shutil
import subprocess

import numpy as np
import pytest

from dicrotic import boards
from dicrotic.engines import run_fixed
from dicrotic.firmware.chains import LANES, chain_for
from dicrotic.toolchain.avr.library import library_sources
from dicrotic.toolchain.avr.stages import plan_chains
from dicrotic.toolchain.avr.toolchain import write_files
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import firmware_folder
from support.chains import stress_vectors

# qemu-arm runs Linux programs only on its A-profile cores, which take a Cortex-M's Thumb code.
PROCESSORS = {
    "cortex-m0plus": ("arm-none-eabi-gcc -mthumb -mcpu=cortex-m0plus", "qemu-arm"),
    "cortex-m33": ("arm-none-eabi-gcc -mthumb -mcpu=cortex-m33", "qemu-arm"),
    "rv32imc": ("riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 -mno-relax", "qemu-riscv32"),
}
STRING_H = """
#include <stddef.h>
void *memset(void *target, int value, size_t size);
void *memcpy(void *target, const void *source, size_t size);
"""
# With no C library: it reads a channel's number and then samples, and writes every output.
HARNESS = """
#include <string.h>
#include "dicrotic.h"

#ifdef __riscv
#define REGISTER(number) "a" #number
#define CALL "ecall"
enum { READ = 63, WRITE = 64, EXIT = 93 };
#else
#define REGISTER(number) "r" #number
#define CALL "svc 0"
enum { READ = 3, WRITE = 4, EXIT = 1 };
#endif

static long call_linux(long number, long first, void *second, long third)
{
    register long a __asm__(REGISTER(0)) = first;
    register void *b __asm__(REGISTER(1)) = second;
    register long c __asm__(REGISTER(2)) = third;
    register long n __asm__(REGISTER(7)) = number;
    __asm__ volatile(CALL : "+r"(a) : "r"(b), "r"(c), "r"(n) : "memory");
    return a;
}

void *memset(void *target, int value, size_t size)
{
    while (size--) ((volatile char *)target)[size] = value;
    return target;
}

void *memcpy(void *target, const void *source, size_t size)
{
    while (size--) ((volatile char *)target)[size] = ((const char *)source)[size];
    return target;
}

enum { WIDTH = 17, MOST = 200000 };
static int32_t input[2 * MOST], output[WIDTH * MOST];

#define RUN(number, name, lanes, ...) \\
    if (input[0] == number) { \\
        static dicrotic_##name chain; \\
        dicrotic_##name##_reset(&chain); \\
        for (int32_t *in = input + 1; in < input + words; in += lanes, out += WIDTH) \\
            out[0] = dicrotic_##name##_step(&chain, __VA_ARGS__, out + 1); \\
    }

void _start(void)
{
    long words = call_linux(READ, 0, input, sizeof input) / 4;
    int32_t *out = output;
    RUN(0, ecg, 1, in[0])
    RUN(1, ppg, 2, in[0], in[1])
    RUN(2, timing, 1, in[0])
    call_linux(WRITE, 1, output, 4 * (out - output));
    call_linux(EXIT, 0, 0, 0);
}
"""


@pytest.mark.parametrize("processor", PROCESSORS)
def test_the_library_equals_the_mirrors_on_the_stress_vectors(tmp_path, processor):
    compiler, emulator = PROCESSORS[processor]
    for tool in (compiler.split()[0], emulator):
        if not shutil.which(tool):
            pytest.skip(f"no {tool}")
    setups = channel_setups(boards.load("pico"))
    files = library_sources(firmware_folder(), plan_chains(firmware_folder(), setups), {})
    write_files(tmp_path, files | {"harness.c": HARNESS, "string.h": STRING_H})
    sources = ["harness.c", *(name for name in files if name.endswith(".c"))]
    flags = "-Os -ffreestanding -nostdlib -static -I. -o chains.elf -lgcc"
    subprocess.run([*compiler.split(), *sources, *flags.split()], cwd=tmp_path, check=True)
    for number, (channel, setup) in enumerate(setups.items()):
        for vector in stress_vectors(setup):
            np.append(number, vector.T).astype("<i4").tofile(tmp_path / "input")
            with (tmp_path / "input").open("rb") as samples:
                printed = subprocess.check_output(
                    [emulator, tmp_path / "chains.elf"], stdin=samples
                )
            given, *outputs = np.frombuffer(printed, "<i4").reshape(-1, 17).T
            lanes = dict(zip(LANES[channel], vector, strict=True))
            for place, (stage, expected) in enumerate(run_fixed(chain_for(setup), lanes).items()):
                found = outputs[place][given >> place & 1 == 1]
                np.testing.assert_array_equal(found, expected, f"{channel} {stage}")
