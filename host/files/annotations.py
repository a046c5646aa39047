"""WFDB annotation files, which hold both beat lists and reference labels."""

import re
from pathlib import Path
from typing import Any

from ..errors import InputError
from .limits import MAX_TABLE_BYTES, check_bytes
from .source import parsing
from .wfdb_headers import plain_record, record_name

# WFDB's beat codes. The flutter wave "!" is left out: flutter is not scored.
BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")
# wfdb never returns from a leading note that starts like these but is none of them.
_UNKNOWN_DEFINITION = re.compile(rb"\xfc## (?!time resolution: \d|annotation type def|end of def)")


def load_annotations(path: Path) -> Any:
    """Give wfdb's `Annotation`, with its rate."""
    import wfdb

    check_bytes(path.name, path.stat().st_size, MAX_TABLE_BYTES)
    content = path.read_bytes()
    if not content.endswith(b"\0\0") or _UNKNOWN_DEFINITION.search(content):
        raise InputError(f"{path} is not a whole WFDB annotation file; copy it again.")
    with parsing(path.name, "WFDB"):
        marks = wfdb.rdann(record_name(path), path.suffix[1:])
    if not marks.fs and (header := path.with_suffix(".hea")).is_file():
        with parsing(header.name, "WFDB"), plain_record(header) as name:
            marks.fs = wfdb.rdheader(name).fs
    if not marks.fs:
        raise InputError(f"{path} gives no sample rate; put the record's .hea file beside it.")
    return marks
