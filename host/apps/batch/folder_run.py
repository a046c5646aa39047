"""From a folder to a table: find the recordings, compute what is not yet known, and write."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import InputError
from ...files import find_recordings
from .cache_keys import recording_keys, settings_key
from .journal import journal_path, open_journal
from .outcome import Job, Outcome, Row
from .table import LEADING_COLUMNS, check_output, is_table, write_table
from .worker_pool import Outcomes, on_cores

Runner = Callable[[Job, Sequence[Path]], Outcomes]


@dataclass(frozen=True)
class Summary:
    """What a run wrote. `unlabelled` and `failed` give the reason by file."""

    output: Path
    recordings: int
    rows: int
    ok: int
    resumed: int
    """Recordings taken over from an interrupted run."""
    unlabelled: dict[str, str | None]
    failed: dict[str, str | None]


def run_batch(
    folder: Path,
    job: Job,
    output: Path,
    runner: Runner = on_cores,
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
    note: Callable[[str], None] = lambda text: None,
) -> Summary:
    """Do a job on every recording under a folder, in order of name, resuming if there is cause."""
    check_output(output, force)
    table = output.parent.resolve() / output.name
    root = folder.resolve()
    paths = _recordings(folder, job, table)
    stamps = recording_keys(paths, ignored=(table, journal_path(table)))
    with open_journal(journal_path(output), settings_key(job, root), force, note) as journal:
        known = {path: it for path in paths if (it := journal.recall(path, stamps[path].digest))}
        if resumed := len(known):
            note(f"Resuming: {resumed} of {len(paths)} recordings are done.")
        # The largest first, so that no worker is left alone with a long one at the end.
        waiting = sorted(set(paths) - set(known), key=lambda it: (-stamps[it].size_bytes, it))
        progress(resumed, len(paths))
        with closing(runner(job, waiting)) as outcomes:
            for path, outcome in outcomes:
                known[path] = _with_short_paths(outcome, root)
                # A failure may pass, as a lack of memory does, so a resumed run tries again.
                if outcome.status != "failed":
                    journal.keep(path, stamps[path].digest, known[path])
                progress(len(known), len(paths))
        by_name = {path.relative_to(root).as_posix(): known[path] for path in paths}
        write_table(output, LEADING_COLUMNS | job.columns(), _rows(by_name), force)
    return _summary(output, by_name, resumed)


def _recordings(folder: Path, job: Job, table: Path) -> list[Path]:
    if not folder.is_dir():
        problem = "is not a folder" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {problem}; name a folder of recordings.")
    found = [path for path in find_recordings(folder.resolve()) if not is_table(path)]
    if table.exists() and any(path.samefile(table) for path in found if path.exists()):
        if table.stat().st_size:
            raise InputError(f"{table.name} is one of the recordings; name another output.")
        found = [path for path in found if path != table]
    if paths := [path for path in found if job.takes(path)]:
        return paths
    raise InputError(
        f"{folder} holds no recordings for this job; name a folder of "
        f"{'labelled WFDB or CapnoBase records' if found else 'WFDB, EDF, MAT or text files'}."
    )


def _with_short_paths(outcome: Outcome, root: Path) -> Outcome:
    """Keep the table the same wherever the folder lies."""
    return replace(outcome, reason=outcome.reason and outcome.reason.replace(f"{root}{os.sep}", ""))


def _rows(outcomes: dict[str, Outcome]) -> Iterator[Row]:
    for name, outcome in outcomes.items():
        for row in outcome.rows or [{}]:
            yield {"file": name, "status": outcome.status, "reason": outcome.reason, **row}


def _summary(output: Path, outcomes: dict[str, Outcome], resumed: int) -> Summary:
    def reasons(status: str) -> dict[str, str | None]:
        return {name: it.reason for name, it in outcomes.items() if it.status == status}

    return Summary(
        output=output,
        recordings=len(outcomes),
        rows=sum(len(outcome.rows) or 1 for outcome in outcomes.values()),
        ok=len(reasons("ok")),
        resumed=resumed,
        unlabelled=reasons("unlabelled"),
        failed=reasons("failed"),
    )
