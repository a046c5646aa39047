"""The outcomes of an unfinished run, in a SQLite file that survives any end of the process."""

import json
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...errors import InputError
from .outcome import Outcome

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"dicb")


class Journal:
    """Outcomes by file, each valid for one stamp of that file."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def recall(self, path: Path, stamp: str) -> Outcome | None:
        """Give what was kept for a file, unless the file has changed since."""
        query = "SELECT outcome FROM outcomes WHERE path = ? AND stamp = ?"
        found = self._database.execute(query, (os.fsencode(path), stamp)).fetchone()
        return Outcome(**json.loads(found[0])) if found else None

    def keep(self, path: Path, stamp: str, outcome: Outcome) -> None:
        """Store an outcome before returning."""
        entry = (os.fsencode(path), stamp, json.dumps(vars(outcome)))
        self._database.execute("REPLACE INTO outcomes VALUES (?, ?, ?)", entry)


def journal_path(output: Path) -> Path:
    """Name the journal of a table."""
    return output.with_name(f"{output.name}.resume")


@contextmanager
def open_journal(
    path: Path, settings: str, force: bool, note: Callable[[str], None]
) -> Iterator[Journal]:
    """Hold a journal against other runs. It is deleted once the block succeeds, or if empty."""
    spent = False
    try:
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
            _prepare(database, path)
            if _holds_others(database, settings):
                if not force:
                    raise InputError(
                        f"{path} holds an unfinished run with another folder, other options or "
                        "another build of dicrotic; repeat that command, or add --force to start "
                        "over."
                    )
                note(f"Starting over, since {path} is from a run with other settings.")
                database.execute("DELETE FROM outcomes")
            database.execute("UPDATE run SET settings = ?", (settings,))
            database.execute("COMMIT")
            try:
                yield Journal(database)
                spent = True
            finally:
                spent = spent or _is_empty(database)
    except sqlite3.Error as error:
        raise _explained(error, path) from error
    finally:
        if spent:
            path.unlink(missing_ok=True)


def _prepare(database: sqlite3.Connection, path: Path) -> None:
    """Lay out a new file, or check that an old one is ours."""
    if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        database.execute("CREATE TABLE run AS SELECT '' AS settings")
        database.execute("CREATE TABLE outcomes (path BLOB PRIMARY KEY, stamp TEXT, outcome TEXT)")
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is not from dicrotic batch; move it, or name another output.")
    if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
        raise InputError(f"{path} is from a newer dicrotic; upgrade, or delete it to start over.")


def _is_empty(database: sqlite3.Connection) -> bool:
    return not database.execute("SELECT 1 FROM outcomes").fetchone()


def _holds_others(database: sqlite3.Connection, settings: str) -> bool:
    (kept,) = database.execute("SELECT settings FROM run").fetchone()
    return kept != settings and not _is_empty(database)


def _explained(error: sqlite3.Error, path: Path) -> InputError:
    if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
        return InputError(f"Another run is using {path}; wait for it, or name another output.")
    if error.sqlite_errorcode in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
        return InputError(f"{path} is damaged or not from dicrotic batch; move it to start over.")
    return InputError(f"{path} cannot be written ({error}); make room, or choose another place.")
