"""Open a project: check its files, and let every look-up of a kernel or chain find them."""

import keyword
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ... import engines
from ...arrays import Words
from ...boards import Board
from ...errors import InputError
from ...firmware.chains import chain_for
from ...firmware.chains.stage import Stage, source_names
from ..setups import channel_setups
from ..sources import SHIPPED_FIRMWARE, load_board, overlays
from .chains import chains_added
from .kernels import UsersKernel

PROFILE = "board.toml"


class Project:
    """An open project. `profile` is the path of its board.toml, or None if it has none."""

    def __init__(self, folder: Path, scratch: Path, on_note: Callable[[str], None]) -> None:
        self.folder = folder
        self.profile = folder / PROFILE if (folder / PROFILE).is_file() else None
        self.notes: list[str] = []
        """What has been said of its kernels so far, such as that they run slowly."""
        self._scratch, self._on_note = scratch, on_note
        self._merged: dict[Path, Path] = {}
        self._files = {part: _own_files(folder, part) for part in ("kernels", "chains")}
        self._kernels = {
            path.stem: UsersKernel(path, self._tell) for path in self._files["kernels"]
        }
        stems = [path.stem.partition("_") for path in self._files["chains"]]
        self.features = tuple(name for prefix, _, name in stems if prefix == "with")
        for path in (each for part in ("mirrors", "twins") for each in _files(folder / part)):
            if path.stem not in self._kernels:
                raise InputError(
                    f"{path} line 1: the project has no kernel {path.stem}; name this file as "
                    "its kernel's is."
                )

    def kernel(self, name: str) -> UsersKernel | None:
        """Give a kernel if it is the project's."""
        return self._kernels.get(name)

    def has_detector(self, signal: str, detector: str) -> bool:
        """Say whether a detector's chain is the project's."""
        return _chain_name(signal, detector) in [path.stem for path in self._files["chains"]]

    def merged_with(self, base: Path) -> Path:
        """Give a copy of a firmware folder that also holds the project's files."""
        if base not in self._merged and base not in self._merged.values():
            copy = Path(tempfile.mkdtemp(dir=self._scratch), "firmware")
            shutil.copytree(base, copy, ignore=shutil.ignore_patterns("__pycache__"))
            for part, paths in self._files.items():
                for path in paths:
                    shutil.copyfile(path, copy / part / path.name)
            self._merged[base] = copy
        return self._merged.get(base, base)

    def _tell(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
            self._on_note(note)

    @contextmanager
    def _opened(self) -> Iterator[None]:
        overlays.append(self)
        try:
            engines.set_project(self._kernels, {})
            with chains_added(self._files["chains"], self._kernels):
                detectors = self._check_profile(load_board(self.profile)) if self.profile else {}
                engines.set_project(self._kernels, detectors)
                yield
        except InputError as error:
            error.args = (self.with_own_paths(str(error)),)
            raise
        finally:
            overlays.clear()
            engines.set_project({}, {})

    def with_own_paths(self, message: str) -> str:
        """Name the user's files in place of their copies."""
        for part, paths in self._files.items():
            for path in paths:
                copies = [str(copy / part / path.name) for copy in self._merged.values()]
                for copy in (*copies, f"firmware/{part}/{path.name}"):
                    message = message.replace(copy, str(path))
        for base, merged in self._merged.items():
            message = message.replace(str(merged), str(base))
        return message

    def _check_profile(self, board: Board) -> dict[str, str]:
        """Make each of the profile's chains once, and give its detectors."""
        assert self.profile
        known = [
            path.stem for path in (*self._files["chains"], *_files(SHIPPED_FIRMWARE / "chains"))
        ]
        tables = {"ecg": board.ecg, "ppg": board.ppg}
        detectors = {signal: table.detector for signal, table in tables.items() if table}
        for signal, detector in detectors.items():
            if (wanted := _chain_name(signal, detector)) not in known:
                lines = self.profile.read_text("utf-8-sig", "replace").splitlines()
                spelt = re.compile(rf"\s*detector\s*=\s*.{re.escape(detector)}.", re.IGNORECASE)
                line = next((i + 1 for i, text in enumerate(lines) if spelt.match(text)), 1)
                names = sorted(each[4:] for each in known if each.startswith(f"{signal}_"))
                raise InputError(
                    f"{self.profile} line {line}: there is no {signal.upper()} detector "
                    f"{detector!r}; add chains/{wanted}.py, or choose from {', '.join(names)}."
                )
        for setup in channel_setups(board).values():
            chain_for(setup)
        return detectors


@contextmanager
def open_project(
    folder: str | os.PathLike[str], on_note: Callable[[str], None] = warnings.warn
) -> Iterator[Project]:
    """Add a folder's kernels and chains to ours, in the whole process, until the block ends.

    This runs the folder's code. `on_note` hears, once each, that a kernel runs slowly or has no
    float twin.
    """
    path = Path(folder)
    if not any((path / part).exists() for part in (PROFILE, "kernels", "chains")):
        raise InputError(
            f"{path} is not a project, as it has no {PROFILE}, kernels or chains; make one with "
            "dicrotic new."
        )
    if (path / "main.py").exists() and (path / "viper.py").exists():
        raise InputError(f"{path} is a copy of firmware/; give it with --firmware.")
    if already := current_project():
        if not already.folder.exists() or not already.folder.samefile(path):
            raise InputError(f"The project {already.folder} is still open; close it first.")
        yield already
        return
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as scratch:
        project = Project(path, Path(scratch), on_note)
        with project._opened():
            yield project


def current_project() -> Project | None:
    """Give the project that is open."""
    return next((overlay for overlay in overlays if isinstance(overlay, Project)), None)


def review_mirrors(stages: list[Stage], lanes: Mapping[str, Words]) -> tuple[list[str], str | None]:
    """Say what the mirrors of a chain's own kernels check, and run any that the user wrote.

    Give the notes for a verdict, and the first difference from a user's mirror.
    """
    project = current_project()
    notes: list[str] = []
    if not (project and any(project.kernel(stage.kernel) for stage in stages)):
        return [], None
    signals = {**lanes, **engines.run_fixed(stages, dict(lanes))}
    for stage, source in zip(stages, source_names(stages, tuple(lanes)), strict=True):
        if (own := project.kernel(stage.kernel)) and len(signals[source]):
            inputs = [signals[name] for name in (source, stage.side) if name]
            agrees, words = own.review(inputs, stage.params, signals[stage.name])
            if not agrees:
                return notes, words
            notes += [words] * (words not in notes)
    return notes, None


def _chain_name(signal: str, detector: str) -> str:
    return f"{signal}_{detector.lower().replace('-', '_')}"


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.py") if path.name[0] not in "._")


def _own_files(folder: Path, part: str) -> list[Path]:
    paths, ours = _files(folder / part), {path.stem for path in _files(SHIPPED_FIRMWARE / part)}
    for path in paths:
        if not re.fullmatch("[a-z][a-z0-9_]*", path.stem) or keyword.iskeyword(path.stem):
            raise InputError(
                f"{path} line 1: a board cannot import this name; rename the file with a-z, 0-9 "
                "and _, or move it out of the folder."
            )
        if path.stem in ours:
            lines = path.read_text("utf-8-sig", "replace").splitlines()
            starts = (f"def {path.stem}(", "def stages(")
            line = next((i + 1 for i, text in enumerate(lines) if text.startswith(starts)), 1)
            raise InputError(
                f"{path} line {line}: dicrotic has its own {part}/{path.name}; rename yours, or "
                "edit ours in a copy that you give with --firmware."
            )
    return paths
