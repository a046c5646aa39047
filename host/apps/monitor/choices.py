"""The sources that the page may pick. It can name no path or URL of its own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from serial.tools.list_ports import comports

from ...errors import InputError
from .connection import Connection, open_capture, open_given, open_port, open_simulator
from .library import Library
from .settings import Settings

SIMULATOR, GIVEN = "simulator", "given"
_SAVED = "saved:"


@dataclass(frozen=True)
class Choice:
    """A source that is not open yet."""

    key: str
    label: str
    open: Callable[[], Connection]


def list_choices(settings: Settings) -> list[Choice]:
    """List the simulator, the command line's source and this computer's serial ports."""
    # An image belongs to the target that the command line named with it.
    plain = replace(settings, image=None) if settings.source else settings
    choices = [Choice(SIMULATOR, "Simulated board", partial(open_simulator, plain))]
    if source := settings.source:
        label = Path(source).name if Path(source).is_file() else source
        choices.append(Choice(GIVEN, label, partial(open_given, settings)))
    undescribed = replace(settings, speaks="auto", columns=None, signal=None, fs_hz=None)
    return choices + [
        Choice(f"port:{port.device}", str(port), partial(open_port, port.device, undescribed))
        for port in sorted(comports())
        if port.device != source
    ]


def find_choice(key: str, settings: Settings, library: Library) -> Choice:
    """Give a listed source, or a saved recording."""
    if key.startswith(_SAVED):
        path = library.recording(key.removeprefix(_SAVED))
        return Choice(key, path.name, partial(open_capture, path))
    for choice in list_choices(settings):
        if choice.key == key:
            return choice
    raise InputError("That source is not there; check the cable and choose from the list.")
