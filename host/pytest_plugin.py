"""The `device` fixture. pytest loads this in every project, so it imports nothing heavy."""

from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

import pytest

from .errors import InputError

if TYPE_CHECKING:
    from .device import Device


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
    try:
        opened = Device(dicrotic_target, board, firmware=firmware, image=image)
    except InputError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with closing(opened):
        yield opened
