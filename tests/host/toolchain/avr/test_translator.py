"""What the translator refuses, and how its C reads."""

import re
import textwrap

import pytest

from dicrotic.errors import InputError
from dicrotic.toolchain.avr.translator import read_kernel, translate

TEMPLATE = '''"""A probe."""
import micropython
from micropython import const

_TOTAL = const(0)
_GAIN = const(1)
_HEAD = const(2)
_RING = const(3)
TABLE = (1, 2)


@micropython.viper
def _bump(state: ptr32, step: int) -> int:
    state[_TOTAL] += step
    return step


@micropython.viper
def probe(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """What it does */ and more."""
{body}
    return count
'''
FIRST_LINE = TEMPLATE.splitlines().index("{body}") + 1


@pytest.fixture
def translated(tmp_path):
    def run(body):
        path = tmp_path / "probe.py"
        path.write_text(TEMPLATE.format(body=textwrap.indent(textwrap.dedent(body), "    ")))
        return translate(read_kernel(path), (0, 5, 0, 0, 0, 0, 0), "probe")

    return run


@pytest.mark.parametrize(
    ("body", "line", "reason"),
    [
        ("x = 1.5", 0, "outside the viper subset"),
        ("x = count / 2", 0, "outside the viper subset"),
        ("x = count ** 2", 0, "outside the viper subset"),
        ("x = abs(count)", 0, "outside the viper subset"),
        ("x, y = 1, 2", 0, "outside the viper subset"),
        ("x = count > 2", 0, "outside the viper subset"),
        ("x = count or 2", 0, "outside the viper subset"),
        ("x = TABLE[0]", 0, "outside the viper subset"),
        ("x = block[0:1]", 0, "outside the viper subset"),
        ("print(count)", 0, "outside the viper subset"),
        ("x = 0\nif 0 < x < 3:\n    x = 1", 1, "outside the viper subset"),
        ("for x in block:\n    pass", 0, "outside the viper subset"),
        ("while count:\n    pass\nelse:\n    pass", 0, "outside the viper subset"),
        ("try:\n    pass\nfinally:\n    pass", 0, "outside the viper subset"),
        ("x = y = 1", 0, "one target"),
        ("x = TABLE", 0, "neither an int local nor a const"),
        ("x = block", 0, "neither an int local nor a const"),
        ("x = 1 << 30", 0, "outside ±2³⁰"),
        ("x = 1 // 0", 0, "divides by zero"),
        ("side[0] = 1", 0, "read only"),
        ("state[7] = 1", 0, "outside the state's 7 words"),
        ("x = y\ny = 1", 0, "y is unset"),
        ("for i in range(3):\n    i += 1", 0, "changes its own counter"),
        ("for i in range(3):\n    pass\nblock[0] = i", 2, "ended loop"),
        ("for i in range(0, 9, count):\n    pass", 0, "must be a constant"),
        ("_bump(state)", 0, "takes 2 arguments"),
        ("_bump(block, 1)", 0, "pass state itself"),
        ("x = state[_TOTAL] + int(_bump(state, 1))", 0, "call it a line earlier"),
        ("state[_TOTAL] -= int(_bump(state, 1))", 0, "call it a line earlier"),
        ("probe(state, block, side, count)", 0, "recursion"),
        ("x = = 1", 0, "invalid syntax"),
    ],
)
def test_a_refusal_names_file_and_line(translated, body, line, reason):
    with pytest.raises(InputError, match=rf"probe\.py line {FIRST_LINE + line}: .*{reason}"):
        translated(body)


def test_the_c_keeps_names_and_comments_and_stores_only_what_changes(translated):
    result = translated(
        """
        # Keep the last four.
        state[_RING + state[_HEAD]] = block[0] & 0xFFF
        state[_HEAD] = (state[_HEAD] + 1) & 3
        long = int(_bump(state, state[_GAIN]))  # A word of C's.
        block[0] = long
        """
    )
    members = re.findall(r"^    (\w+ \w+(?:\[\d+\])?);$", result.header, re.MULTILINE)
    assert members == ["int32_t total", "uint8_t head", "int16_t ring[4]"]
    for line in (
        "/* What it does * / and more. */",
        "/* Keep the last four. */",
        "state->ring[state->head] = block[0] & 0xFFF;",
        "/* A word of C's. */",
        "uint8_t long_ = probe_bump(state, FIXED_GAIN);",
        "#define FIXED_GAIN 5",
    ):
        assert line in result.source
