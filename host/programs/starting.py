"""From a user's file to a board that runs it."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, import_extra
from ..hw_sim import Bench, Fault, OpenPoints, Source
from ..hw_sim.sensors.parts import PARTS
from ..hw_sim.sensors.sensor import ADDRESS
from ..hw_sim.subject_settings import SubjectSettings
from ..hw_sim.targets.program import ProgramBoard, Wiring
from .images import read_image
from .observing import observe
from .sketches import SKETCH_SUFFIXES, build_sketch, read_text, sketch_files

Place = str | os.PathLike[str]

_IMAGE_SUFFIXES = (".hex", ".elf")
_UNO_PINS = (*range(2, 18),)  # not those of the serial port and the bus
_TRIAL_S = 5
# Sketches on SparkFun's library pause for longer than the FIFO lasts, and go on reading. They
# could not if rollover kept the two pointers equal.
_OPEN_POINTS = OpenPoints(rollover_moves_read_pointer=False)


def is_program(path: Place) -> bool:
    """Say whether a path names a sketch, a compiled sketch or a script, and not a recording."""
    path = Path(path)
    if path.is_dir():
        return (path / "main.py").is_file() or _holds_sketch(path)
    return path.suffix.lower() in (*SKETCH_SUFFIXES, *_IMAGE_SUFFIXES, ".py")


def _holds_sketch(folder: Path) -> bool:
    return any(each.suffix.lower() in SKETCH_SUFFIXES for each in folder.iterdir())


@dataclass(frozen=True)
class Program:
    """A program that is built and can be started again and again."""

    name: str
    is_script: bool
    likely_sensor: str
    start: Callable[[Bench, Wiring], ProgramBoard]


def load_program(program: Place, libraries: Place | Iterable[Place] = ()) -> Program:
    """Find out what a path holds, and build it if it needs that."""
    path = Path(os.path.abspath(program))  # noqa: PTH100 - a link keeps its own name
    if not (path.is_file() or path.is_dir()):
        raise InputError(f"{os.fspath(program)} does not exist; check the name.")
    if not is_program(path):
        raise InputError(
            f"{path.name} is no program that can be run; give a sketch's folder or .ino, a .hex "
            "or .elf for an Uno or Nano, or a MicroPython main.py."
        )
    given = [libraries] if isinstance(libraries, str | os.PathLike) else libraries
    folders = [Path(folder).resolve() for folder in given]
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder} is no folder; give --libraries a folder of libraries.")
    if path.is_dir() and not _holds_sketch(path):
        return _script(path / "main.py", folders)
    if path.is_file() and path.suffix.lower() == ".py":
        return _script(path, folders)
    import_extra("yasimavr", "avr")
    from ..hw_sim.targets.avr.sketch import SketchBoard

    if path.is_file() and path.suffix.lower() in _IMAGE_SUFFIXES:
        image, source = read_image(path), ""
    else:
        image, source = build_sketch(path, folders), read_text(sketch_files(path)[0])

    def start(bench: Bench, wiring: Wiring) -> ProgramBoard:
        if wiring.int_pin not in (None, *_UNO_PINS):
            raise InputError("On an Uno, --int-pin takes 2 to 13, or 14 to 17 for A0 to A3.")
        return SketchBoard(
            bench, wiring, image.flash, image.static_end, image.heap_pointer, image.eeprom
        )

    return Program(path.name, False, _likely_sensor(source), start)


def _script(path: Path, libraries: list[Path]) -> Program:
    from ..hw_sim.targets.script import ScriptBoard

    # An example finds the driver that it came with.
    own = [folder.parent for folder in path.parents if folder.name.lower() == "examples"][:1]
    folders = (path.parent, path.parent / "lib", *libraries, *own)

    def start(bench: Bench, wiring: Wiring) -> ProgramBoard:
        return ScriptBoard(bench, wiring, path, folders)

    return Program(path.name, True, _likely_sensor(read_text(path)), start)


def _likely_sensor(source: str) -> str:
    older, newer = (len(re.findall(name, source, re.I)) for name in ("MAX30100", "MAX3010[125x]"))
    return "max30100" if older > newer else "max30102"


def other_sensor(sensor: str) -> str:
    """Name the part that this one is not."""
    return next(name for name in PARTS if name != sensor)


@dataclass(frozen=True)
class Surroundings:
    """Everything around the program but the choice of sensor."""

    subject: Source
    faults: Sequence[Fault]
    seed: int
    other_parts: tuple[int, ...]
    wiring: Wiring

    def power(self, program: Program, sensor: str) -> ProgramBoard:
        """Start the program on a fresh bench."""
        try:
            bench = Bench(
                self.subject,
                sensor,
                adc_bits=12 if program.is_script else 10,
                faults=self.faults,
                seed=self.seed,
                open_points=_OPEN_POINTS,
                other_parts=self.other_parts,
            )
        except ValueError as error:
            raise InputError(str(error)) from error
        return program.start(bench, self.wiring)


def surroundings(
    subject: Source | None,
    faults: Sequence[Fault],
    seed: int,
    ack: Iterable[int],
    int_pin: int | None,
    send: Iterable[tuple[float, str | bytes]],
    traced: bool = False,
) -> Surroundings:
    """Check the arguments that `run_program` and `start_program` share."""
    addresses = tuple(ack)
    for address in addresses:
        if address == ADDRESS or address not in range(0x08, 0x78):
            raise InputError(
                f"--ack takes a 7-bit address from 0x08 to 0x77 other than the sensor's, such as "
                f"0x3C, not {address:#x}; halve an address that includes the read/write bit."
            )
    inputs = []
    for time_s, text in send:
        if not 0 <= time_s < 1e9:
            raise InputError(f"Serial input cannot be sent at {time_s:g} s; give 0 or later.")
        inputs.append((round(time_s * 1e6), text.encode() if isinstance(text, str) else text))
    wiring = Wiring(int_pin, tuple(sorted(inputs, key=lambda each: each[0])), traced)
    subject = subject or SubjectSettings().synthetic(seed)
    return Surroundings(subject, tuple(faults), seed, addresses, wiring)


def start_program(
    program: Place,
    subject: Source | None = None,
    *,
    sensor: str | None = None,
    libraries: Place | Iterable[Place] = (),
    faults: Sequence[Fault] = (),
    seed: int = 0,
    ack: Iterable[int] = (),
    int_pin: int | None = None,
    send: Iterable[tuple[float, str | bytes]] = (),
) -> ProgramBoard:
    """Put a sketch or a script on a simulated bench, as for a `VirtualPort`. Close it after use.

    The arguments are those of `run_program`. Without `sensor`, a short trial run picks the part.
    """
    around = surroundings(subject, faults, seed, ack, int_pin, send)
    loaded = load_program(program, libraries)
    if sensor is None:
        sensor = loaded.likely_sensor
        for part in (sensor, other_sensor(sensor)):
            with around.power(loaded, part) as board:
                if not observe(board, _TRIAL_S, until_part_shows=True).wants_other_part:
                    sensor = part
                    break
    return around.power(loaded, sensor)
