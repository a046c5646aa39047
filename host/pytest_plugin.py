"""The fixtures. pytest loads this in every project, so it imports nothing heavy."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Any

import pytest

from .errors import InputError

if TYPE_CHECKING:
    from .device import Device
    from .programs import ProgramRun

_SHOWN_LINES = 20


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the options that choose the device."""
    add = parser.getgroup("dicrotic").addoption
    add(
        "--dicrotic-target",
        action="append",
        metavar="TARGET",
        help="micropython (the default), pico, avr, or a board's port or URL. May be repeated.",
    )
    add("--dicrotic-board", metavar="BOARD", help="A board's name, or a TOML profile.")
    add("--dicrotic-firmware", metavar="DIR", help="An edited firmware/ for simulated targets.")
    add("--dicrotic-image", metavar="UF2", help="MicroPython's image for the pico target.")


def pytest_configure(config: pytest.Config) -> None:
    """Declare the marker."""
    config.addinivalue_line("markers", "needs_bench: skip this test on a real board.")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """Run each test that uses our device once a target. Other projects' `device` is left alone."""
    if "dicrotic_target" in metafunc.fixturenames:
        targets = metafunc.config.getoption("--dicrotic-target") or ["micropython"]
        metafunc.parametrize("dicrotic_target", targets)


@pytest.fixture
def device(request: pytest.FixtureRequest, dicrotic_target: str) -> Iterator["Device"]:
    """A board that runs the dicrotic firmware; a simulated one is fresh for each test."""
    from .device import Device
    from .targets.simulation import SIMULATED

    if request.node.get_closest_marker("needs_bench") and dicrotic_target not in SIMULATED:
        pytest.skip(f"{dicrotic_target} is a real board, and this test needs a simulated bench")
    board, firmware, image = (
        request.config.getoption(f"--dicrotic-{name}") for name in ("board", "firmware", "image")
    )
    if dicrotic_target != "pico" and "pico" in (
        request.config.getoption("--dicrotic-target") or ()
    ):
        image = None
    try:
        opened = Device(dicrotic_target, board, firmware=firmware, image=image)
    except InputError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with closing(opened):
        yield opened


@pytest.fixture
def run_program(request: pytest.FixtureRequest) -> Callable[..., "ProgramRun"]:
    """`dicrotic.programs.run_program`, which also looks for the program beside the test's file.

    A test that fails shows the last lines of the program's output, and the findings.
    """
    from . import programs

    def run(program: Any, *recording: Any, **options: Any) -> "ProgramRun":
        beside = request.path.parent / program
        try:
            result = programs.run_program(
                beside if beside.exists() else program, *recording, **options
            )
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        story = [f"{line.time_s:8.3f}  {line.text}" for line in result.lines[-_SHOWN_LINES:]]
        story += [f"{finding.text} {finding.remedy}" for finding in result.findings]
        request.node.add_report_section("call", result.program, "\n".join(story))
        return result

    return run
