"""No command depends on the console's encoding."""

import io
import sys

import numpy as np
import pytest

from dicrotic.apps.cli.main import build_app, main
from dicrotic.apps.cli.output import say, survive_any_encoding, warn
from dicrotic.hw_sim import Subject


def console(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    return stream.buffer


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_every_help_prints(monkeypatch, encoding):
    printed = console(monkeypatch, encoding)
    for command in build_app().registered_commands:
        assert main([command.name, "--help"]) == 0
    assert b"--json" in printed.getvalue()


@pytest.mark.parametrize("command", ["analyze", "compare"])
def test_results_print_on_a_windows_code_page(monkeypatch, tmp_path, command):
    log = tmp_path / "心.csv"
    np.savetxt(log, Subject().ecg_mv(np.arange(9000) / 100), header="ecg", comments="")
    printed = console(monkeypatch, "cp1252")
    assert main([command, str(log), "--fs", "100"]) == 0
    assert b"RMSSD" in printed.getvalue()


@pytest.mark.parametrize("write", [say, warn, print])
@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("ascii", r"Lambda nu +-2^30 Jose \u5fc3"), ("utf-8", "Λ ν ±2³⁰ José 心")],
)
def test_what_the_encoding_lacks_is_spelt_out(monkeypatch, write, encoding, expected):
    printed = console(monkeypatch, encoding)
    survive_any_encoding()
    write("Λ ν ±2³⁰ José 心")
    assert printed.getvalue().decode(encoding).strip() == expected
