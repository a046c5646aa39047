"""A user's file as bytes or as text, whatever its compression and encoding."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from .limits import MAX_BYTES, check_bytes, check_packing

_BLOCK_BYTES = 1 << 18
_GZIP_MAGIC = b"\x1f\x8b"
_MAX_LINE_BYTES = 32 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\f\x1b"))
_TERMINAL_CODE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
# A byte that is not UTF-8 is decoded to a surrogate, and then read as Windows-1252.
_PLAIN_CHARACTERS = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_PLAIN_CHARACTERS |= {ord("\u2212"): "-", ord("\ufeff"): ""}


def check_file(path: Path, limit_bytes: int = MAX_BYTES) -> None:
    """Refuse what is missing, empty, too large or no file."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file in it, or run dicrotic batch on it.")
    if not path.exists():
        raise InputError(f"{path} does not exist; check the path.")
    if not path.is_file():
        raise InputError(f"{path} is a device or a pipe; save its data to a file first.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty; record or export it again.")
    check_bytes(str(path), path.stat().st_size, limit_bytes)


def is_gzipped(path: Path) -> bool:
    """Tell by content, since browsers unpack a download and keep its name."""
    with path.open("rb") as stream:
        return stream.read(2) == _GZIP_MAGIC


def byte_blocks(path: Path, limit_bytes: int = MAX_BYTES) -> Iterator[bytes]:
    """Yield the content, unpacked if need be, and stop as soon as it passes a limit."""
    check_file(path, limit_bytes)
    size = 0
    try:
        with path.open("rb") as packed:
            stream = gzip.GzipFile(fileobj=packed) if is_gzipped(path) else packed
            while block := stream.read(_BLOCK_BYTES):
                size += len(block)
                check_bytes(path.name, size, limit_bytes)
                check_packing(path.name, size, packed.tell())
                yield block
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            f"{path.name} is a truncated or damaged gzip file; copy it again."
        ) from error
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); check its access.") from error
    if size == 0:
        raise InputError(f"{path} is empty; record or export it again.")


def head(path: Path) -> bytes:
    """Give the first block, which tells the format."""
    return next(byte_blocks(path))


def text_blocks(path: Path, limit_bytes: int = MAX_BYTES) -> Iterator[str]:
    """Yield the text in whole lines that end in a line feed; only the very last may lack it."""
    encoding = _encoding(path)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(encoding)(errors), translate=True
    )
    pending: list[str] = []
    for block in byte_blocks(path, limit_bytes):
        lines, newline, rest = decoder.decode(block).rpartition("\n")
        if newline:
            yield plain("".join([*pending, lines, newline]))
            pending = []
        pending.append(rest)
        check_bytes(f"A line of {path.name}", len(pending) * _BLOCK_BYTES, _MAX_LINE_BYTES)
    if last := plain("".join(pending) + decoder.decode(b"", final=True)):
        yield last


def plain(text: str) -> str:
    """Undo what editors and terminals add: other forms of digits and spaces, colours, padding."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_PLAIN_CHARACTERS))
    if "\x1b" in text:
        text = _TERMINAL_CODE.sub("", text)
    return text.replace("\0", "").replace("\x1a", "")


def _encoding(path: Path) -> str:
    start = head(path)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.45 * len(start) and min(even, odd) < 0.01 * len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    # A board prints some noise as it boots, and a crash can leave a tail of zeros.
    body = start.rstrip(b"\0")
    if not body or len(body.translate(None, _CONTROL_BYTES)) < 0.95 * len(body):
        raise InputError(
            f"{path.name} is neither text nor a format that dicrotic reads; export it as CSV."
        )
    return "utf-8"


@contextmanager
def parsing(name: str, kind: str) -> Iterator[None]:
    """Turn a library's failure on a damaged file, which can be of any type, into one sentence."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split()).rstrip(".")[:120] or type(error).__name__
        raise InputError(
            f"{name} is truncated or is not valid {kind} ({cause}); copy or export it again."
        ) from error
