"""The text of a WFDB header, which is read here without loading wfdb."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from .limits import MAX_TABLE_BYTES
from .source import text_blocks


def header_text(header: Path) -> str:
    """Give a header's text, however an editor has saved it."""
    return "".join(text_blocks(header, MAX_TABLE_BYTES))


def names_listed_in(header: Path) -> list[str]:
    """Give the signal files or the segments that a header lists; none if it cannot be read."""
    with suppress(InputError, OSError):
        return re.findall(r"^[ \t]*(\w[\w.-]*)[ \t/]", header_text(header), re.MULTILINE)[1:]
    return []


def files_listed_in(path: Path) -> set[Path]:
    """Give the paths that a header may draw on, through its segments too; none for other files."""
    names = names_listed_in(path) if path.suffix == ".hea" else []
    segments = [path.with_name(f"{name}.hea") for name in names]
    signal_files = (name for segment in segments for name in names_listed_in(segment))
    return {*segments, *map(path.with_name, (*names, *signal_files))}


def record_name(path: Path) -> str:
    """Name a file's record for wfdb, which would read a relative 's3:/x' as an address."""
    return str(path.absolute().with_suffix(""))


@contextmanager
def plain_record(header: Path) -> Iterator[str]:
    """Yield the name of a record whose headers are ASCII, as wfdb needs: it, or a passing copy."""
    files = [file for file in {header, *files_listed_in(header)} if file.is_file()]
    headers = {file: _ascii(header_text(file)) for file in files if file.suffix == ".hea"}
    if all(file.read_bytes().splitlines() == text.splitlines() for file, text in headers.items()):
        yield record_name(header)
        return
    with tempfile.TemporaryDirectory() as folder:
        for file in files:
            copy = Path(folder, file.name)
            if file in headers:
                copy.write_bytes(headers[file])
            else:
                _link_or_copy(file, copy)
        yield record_name(Path(folder, header.name))


def _ascii(text: str) -> bytes:
    # Left to wfdb, microvolts would lose their prefix.
    return text.replace("μ", "u").encode("ascii", "ignore")


def _link_or_copy(file: Path, copy: Path) -> None:
    try:
        copy.symlink_to(file.absolute())
    except OSError:
        shutil.copyfile(file, copy)
