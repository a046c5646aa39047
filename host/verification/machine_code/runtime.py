"""The seven routines of MicroPython that viper kernels call, in each machine's code.

They are listed assembled, so that running them needs no assembler. Every object is a small
integer, 2 * value + 1. A global's name is numbered as a sixteenth of its function's address, or 0,
which faults. A division by zero faults too.
"""

import re

TABLE_PLACES = {
    "unbox": 3,
    "box": 4,
    "swap_globals": 5,
    "load_global": 7,
    "call": 27,
    "divide": 46,
    "modulo": 47,
}
"""Where each routine stands in MicroPython's `mp_fun_table`."""

_THUMB = """
unbox:
    1040        asrs r0, r0, #1
    4770        bx lr
box:
    0040        lsls r0, r0, #1
    3001        adds r0, #1
    4770        bx lr
swap_globals:
    2000        movs r0, #0
    4770        bx lr
load_global:
    0100        lsls r0, r0, #4
    6800        ldr r0, [r0]
    4770        bx lr
call:
    0013        movs r3, r2
    68c2        ldr r2, [r0, #12]
    4694        mov ip, r2
    2200        movs r2, #0
    4760        bx ip
modulo:
    b510        push {r4, lr}
    f803f000    bl divide
    0010        movs r0, r2
    bd10        pop {r4, pc}
    46c0        nop
divide:
    b570        push {r4, r5, r6, lr}
    2900        cmp r1, #0
    d017        beq 3f
    17cc        asrs r4, r1, #31    ; make the divisor positive
    4060        eors r0, r4
    1b00        subs r0, r0, r4
    4061        eors r1, r4
    1b09        subs r1, r1, r4
    17c5        asrs r5, r0, #31    ; a // b is ~(~a // b)
    4068        eors r0, r5
    2200        movs r2, #0
    2320        movs r3, #32
    0040     1: lsls r0, r0, #1
    4152        adcs r2, r2
    428a        cmp r2, r1
    d301        bcc 2f
    1a52        subs r2, r2, r1
    3001        adds r0, #1
    3b01     2: subs r3, #1
    d1f7        bne 1b
    4068        eors r0, r5
    406a        eors r2, r5         ; r2 becomes the modulo
    4029        ands r1, r5
    1852        adds r2, r2, r1
    4062        eors r2, r4
    1b12        subs r2, r2, r4
    bd70        pop {r4, r5, r6, pc}
    de00     3: udf #0
"""
_RISC_V = """
unbox:
    8505        srai a0, a0, 1
    8082        ret
box:
    0506        slli a0, a0, 1
    0505        addi a0, a0, 1
    8082        ret
swap_globals:
    4501        li a0, 0
    8082        ret
load_global:
    0512        slli a0, a0, 4
    4108        lw a0, 0(a0)
    8082        ret
call:
    86b2        mv a3, a2
    4601        li a2, 0
    4558        lw a4, 12(a0)
    8702        jr a4
divide:
    c585        beqz a1, 2f
    02b56633    rem a2, a0, a1
    02b54533    div a0, a0, a1
    c601        beqz a2, 1f
    8e2d        xor a2, a2, a1
    867d        srai a2, a2, 31
    9532        add a0, a0, a2
    8082     1: ret
modulo:
    c991        beqz a1, 2f
    02b56533    rem a0, a0, a1
    c511        beqz a0, 1f
    00b54633    xor a2, a0, a1
    867d        srai a2, a2, 31
    8e6d        and a2, a2, a1
    9532        add a0, a0, a2
    8082     1: ret
    0000     2: unimp
"""
# `start` serves calls as a Linux program: it reads the window from stdin, makes the call that
# the window describes, and writes the window to stdout.
_XTENSA = """
unbox:
    006136      entry a1, 48
    212120      srai a2, a2, 1
    000090      retw
box:
    006136      entry a1, 48
    1122f0      slli a2, a2, 1
    01c222      addi a2, a2, 1
    000090      retw
swap_globals:
    006136      entry a1, 48
    00a022      movi a2, 0
    000090      retw
load_global:
    006136      entry a1, 48
    1122c0      slli a2, a2, 4
    002222      l32i a2, a2, 0
    000090      retw
call:
    006136      entry a1, 48
    20a220      mov a10, a2
    20b330      mov a11, a3
    00a0c2      movi a12, 0
    20d440      mov a13, a4
    032282      l32i a8, a2, 12
    0008e0      callx8 a8
    202aa0      mov a2, a10
    000090      retw
divide:
    006136      entry a1, 48
    f24230      rems a4, a2, a3
    d22230      quos a2, a2, a3
    008416      beqz a4, 1f
    304430      xor a4, a4, a3
    314f40      srai a4, a4, 31
    802240      add a2, a2, a4
    000090   1: retw
modulo:
    006136      entry a1, 48
    f22230      rems a2, a2, a3
    00b216      beqz a2, 1f
    304230      xor a4, a2, a3
    314f40      srai a4, a4, 31
    104430      and a4, a4, a3
    802240      add a2, a2, a4
    000090   1: retw
start:
    000015      call4 serve
serve:
    006136      entry a1, 48
    01a072      movi a7, 1
    017780      slli a7, a7, 24     ; the window
    00a052   1: movi a5, 0
    0ca022   2: movi a2, 12         ; read
    00a062      movi a6, 0
    803750      add a3, a7, a5
    414470      srli a4, a7, 4
    005000      syscall
    2f12a6      blti a2, 1, 3f
    805520      add a5, a5, a2
    002742      l32i a4, a7, 0
    e42547      blt a5, a4, 2b
    0127a2      l32i a10, a7, 4
    0227b2      l32i a11, a7, 8
    00a0c2      movi a12, 0
    0cc7d2      addi a13, a7, 12
    032a82      l32i a8, a10, 12
    0008e0      callx8 a8
    0167a2      s32i a10, a7, 4
    0da022      movi a2, 13         ; write
    01a062      movi a6, 1
    203770      mov a3, a7
    204550      mov a4, a5
    005000      syscall
    ffee86      j 1b
    76a022   3: movi a2, 118        ; exit
    005000      syscall
"""
_LISTINGS = {"armv6m": _THUMB, "armv7emsp": _THUMB, "rv32imc": _RISC_V, "xtensawin": _XTENSA}


def routines(architecture: str) -> tuple[bytes, dict[str, int]]:
    """Give the code, and where in it each routine starts: always on a word."""
    code, starts = b"", {}
    for label, instruction in re.findall(r"^(\w+):|^ +(\w+)", _LISTINGS[architecture], re.M):
        if label:
            code += bytes(-len(code) % 4)
            starts[label] = len(code)
        else:
            code += bytes.fromhex(instruction)[::-1]
    return code, starts
