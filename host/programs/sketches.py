"""Build an Arduino sketch for an Uno with the tools that are installed."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from .images import Image, read_image

SKETCH_SUFFIXES = (".ino", ".pde")
_SOURCE_SUFFIXES = (*SKETCH_SUFFIXES, ".h", ".hh", ".hpp", ".tpp", ".ipp", ".c", ".cpp", ".s")
_BOARD = "arduino:avr:uno"
_PATIENCE_S = 180
_SHOWN_LINES = 30
_SKETCHBOOKS = ("Arduino", "Documents/Arduino", "OneDrive/Documents/Arduino", "sketchbook")
_DEBIAN_HARDWARE = ("/usr/share/arduino/hardware", "/usr/share/arduino-builder")
# Debian's avr-gcc lacks a constant that its Arduino core uses.
_DEBIAN_FLAG = "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"
# arduino-cli fetches what it misses without asking. A proxy on port 0, where nothing can
# listen, stops it.
_OFFLINE = {
    "ARDUINO_UPDATER_ENABLE_NOTIFICATION": "false",
    "ARDUINO_NETWORK_PROXY": "http://127.0.0.1:0",
}


def sketch_files(path: Path) -> list[Path]:
    """List a sketch's source files, the main one first."""
    folder = path if path.is_dir() else path.parent
    sources = sorted(
        each
        for each in folder.iterdir()
        if each.suffix.lower() in _SOURCE_SUFFIXES and each.is_file() and each.name[0] != "."
    )
    tabs = [each for each in sources if each.suffix.lower() in SKETCH_SUFFIXES]
    mains = [each for each in tabs if re.search(r"\bvoid\s+setup\s*\(", read_text(each))]
    if path.is_dir():
        mains = [each for each in tabs if each.stem == folder.name] or mains or tabs
        if len(mains) != 1:
            raise InputError(f"{folder} holds several sketches; name one .ino file.")
        path = mains[0]
    if path.stem == folder.name or mains == [path] or (mains and path not in mains):
        return [path, *(each for each in sources if each != path)]
    return _with_includes(path, sources)


def _with_includes(sketch: Path, beside: list[Path]) -> list[Path]:
    """For a sketch that lies among others, take only the files that it names."""
    files = [sketch]
    for file in files:
        stems = re.findall(r'#\s*include\s*"([^"]+)\.\w+"', read_text(file))
        wanted = (each for each in beside if each.suffix.lower() not in SKETCH_SUFFIXES)
        files += [each for each in wanted if each.stem in stems and each not in files]
    return files


def read_text(path: Path) -> str:
    """Read the start of a source file, however it was saved."""
    with path.open("rb") as stream:
        data = stream.read(2**22)
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def build_sketch(path: Path, libraries: Sequence[Path]) -> Image:
    """Compile a copy of the sketch, so that nothing is written beside it."""
    files = sketch_files(path)
    home = files[0].parent
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as name:
        work = Path(name).resolve()
        main = work / "sketch" / "sketch.ino"
        _copy_sketch(files, main)
        (work / "build").mkdir()
        command = build_command(main, work / "build", _library_folders(home, libraries, work))
        try:
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                env=os.environ | _OFFLINE,
                timeout=_PATIENCE_S,
            )
        except subprocess.TimeoutExpired as error:
            raise InputError(
                f"The build took over {_PATIENCE_S} s; give a .hex instead."
            ) from error
        built = work / "build" / "sketch.ino.elf"
        if done.returncode or not built.is_file():
            words = done.stdout.replace(str(main), str(files[0]))
            raise _compile_error(files[0].name, words.replace(str(main.parent), str(home)))
        return read_image(built.rename(built.with_name(f"{files[0].stem}.elf")))


def _copy_sketch(files: list[Path], main: Path) -> None:
    main.parent.mkdir()
    for file in files:
        copy = main.with_name(f"tab_{file.name}" if file.name.lower() == main.name else file.name)
        data = file.read_bytes()
        if data.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf")):
            data = read_text(file).encode()
        (main if file == files[0] else copy).write_bytes(data)
    if (files[0].parent / "src").is_dir():
        shutil.copytree(files[0].parent / "src", main.parent / "src", symlinks=True)


def _library_folders(home: Path, given: Sequence[Path], work: Path) -> list[Path]:
    """Give folders of libraries, the preferred one first. A single library gets such a folder."""
    own = [folder.parent for folder in home.parents if folder.name.lower() == "examples"][:1]
    usual = [home / "libraries", home.parent / "libraries"]
    usual += [Path.home() / book / "libraries" for book in _SKETCHBOOKS]
    folders = []
    for index, folder in enumerate([*given, *filter(_is_library, own)]):
        if _is_library(folder):
            copy = work / f"library{index}" / folder.name
            skipped = shutil.ignore_patterns(".*", "examples", "extras")
            shutil.copytree(folder, copy, ignore=skipped, ignore_dangling_symlinks=True)
            folder = copy.parent
        folders.append(folder)
    return [*folders, *(folder for folder in usual if folder.is_dir())]


def _is_library(folder: Path) -> bool:
    return (folder / "library.properties").is_file() or any(folder.glob("*.h"))


def build_command(main: Path, build: Path, libraries: Sequence[Path]) -> list[str]:
    """Give the call of whichever tool is installed. Of the libraries, the first is preferred."""
    if tool := shutil.which("arduino-cli"):
        options = [f"--libraries={folder}" for folder in libraries]
        target = ["--fqbn", _BOARD, "--build-path", str(build), "--build-property", _DEBIAN_FLAG]
        return [tool, "compile", "--no-color", *target, *options, str(main.parent)]
    if (tool := shutil.which("arduino-builder")) and Path(_DEBIAN_HARDWARE[0]).is_dir():
        options = [f"-hardware={folder}" for folder in _DEBIAN_HARDWARE]
        options += [f"-libraries={folder}" for folder in libraries[::-1]]  # the last one wins
        target = [f"-fqbn={_BOARD}", f"-build-path={build}", f"-prefs={_DEBIAN_FLAG}"]
        return [tool, "-compile", "-tools=/usr/bin", *target, *options, str(main)]
    raise InputError(
        "Building a sketch needs arduino-cli with its arduino:avr core, or on Debian or Ubuntu: "
        "apt install arduino-builder arduino-core-avr. A .hex from the Arduino IDE needs neither."
    )


def _compile_error(name: str, output: str) -> InputError:
    lines = [line.rstrip()[:300] for line in output.splitlines() if line.strip()]
    first = next((index for index, line in enumerate(lines) if "error" in line), 0)
    shown = "\n".join(lines[max(first - 3, 0) :][:_SHOWN_LINES])
    remedy = "correct it and run again"
    if missing := re.search(r"(\S+): No such file or directory", output):
        remedy = f"give the folder of the library that has {missing[1]} with --libraries"
    elif re.search(r"(?i)platform.* not (found|installed)", output):
        remedy = "install the Uno's core with: arduino-cli core install arduino:avr"
    return InputError(f"{shown}\n{name} does not compile; {remedy}.")
