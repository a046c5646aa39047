"""The guided measurement: collect for 60 or 120 s, then score it as `analyze --protocol` does."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ...analysis import Analysis, Options, analyze
from ...analysis.serialization import as_json
from ...errors import InputError
from ...hrv import Norm, find_norm
from ...hrv.measures import MEASURES
from ...hrv.norms import AGES_YEARS, Sex
from ...recording import Recording
from .channels import BOARD, LiveChannel
from .library import Library
from .traces import Piece

_MOST_ECTOPIC_SHARE = 0.1


class Measurement:
    """The analysis runs in a thread of its own, so that the board is still read meanwhile.

    `classes` is the board's running count of each beat label.
    """

    def __init__(
        self,
        channel: LiveChannel,
        start_s: float,
        seconds: int,
        age_years: int,
        sex: Sex,
        norms: Sequence[Norm],
        classes: Counter[str],
    ) -> None:
        if not AGES_YEARS[0] <= age_years <= AGES_YEARS[1]:
            raise InputError(f"The age is out of range; give 1 to {AGES_YEARS[1]} years.")
        self._options = Options(
            protocol_s=seconds,
            detector="default" if channel.detector == BOARD else channel.detector,
            norm=find_norm(norms, age_years, sex) if norms else None,
        )
        self._channel, self._start_s, self._seconds = channel, start_s, seconds
        self._terms = {
            "seconds": seconds,
            "age_years": age_years,
            "sex": sex,
            "signal": channel.signal,
        }
        self._classes, self._classes_before = classes, classes.copy()
        self._pieces: list[Piece] = []
        self._elapsed_s = 0.0
        self._outcome: Future[dict[str, Any]] | None = None
        self._home: tuple[Library, str, float] | None = None

    @property
    def collecting(self) -> bool:
        """Say whether it still takes samples."""
        return self._outcome is None

    def keep_with(self, library: Library, recording: str, start_s: float) -> None:
        """Have the result saved beside the recording in which it begins at `start_s`."""
        self._home = library, recording, start_s

    def add(self, signal: str, piece: Piece) -> None:
        """Take samples."""
        inside = 0 <= piece.start_s - self._start_s < self._seconds
        if inside and signal == self._channel.signal and self._outcome is None:
            self._pieces.append(piece)

    def advance(self, now_s: float) -> None:
        """Move the clock on, and begin the analysis when the time is up."""
        self._elapsed_s = max(now_s - self._start_s, self._elapsed_s)
        if self._elapsed_s >= self._seconds and self._outcome is None:
            worker = ThreadPoolExecutor(1)
            self._outcome = worker.submit(self._score, self._classes - self._classes_before)
            worker.shutdown(wait=False)

    def interrupt(self) -> None:
        """End a measurement whose source has gone."""
        if self._outcome is None:
            self._outcome = Future()
            self._outcome.set_result(
                _retry(f"The source stopped after {self._elapsed_s:.0f} of {self._seconds} s.")
            )

    def describe(self) -> dict[str, Any]:
        """Give the stage, and the progress or the result."""
        terms = self._terms
        if self._outcome is None:
            return terms | {"stage": "collecting", "elapsed_s": self._elapsed_s}
        if not self._outcome.done():
            return terms | {"stage": "processing"}
        failure = self._outcome.exception()
        return terms | (_retry(str(failure)) if failure else self._outcome.result())

    def _score(self, classes: Counter[str]) -> dict[str, Any]:
        pieces, self._pieces = self._pieces, []
        if not pieces:
            return _retry("No samples arrived; check the board and its cable.")
        channel = self._channel.as_channel(pieces, self._start_s)
        # A silence at the end counts against the measurement like any other gap.
        missing = max(round(self._seconds * channel.fs_hz) - len(channel.samples), 0)
        channel = replace(channel, samples=np.append(channel.samples, np.full(missing, np.nan)))
        analysis = analyze(Recording("The measurement", (channel,)), self._options)
        if analysis.stress is None:
            return _retry(analysis.reasons["stress"])
        result = {
            "stage": "done",
            "stress": asdict(analysis.stress),
            "coverage_percent": analysis.cleaned.coverage_percent,
            "measures": _table(analysis),
            "caution": analysis.stress.caution or _caution(classes),
        }
        return result | self._save(result, analysis)

    def _save(self, result: dict[str, Any], analysis: Analysis) -> dict[str, Any]:
        if self._home is None:
            return {}
        library, recording, start_s = self._home
        place = {"recording": recording, "start_s": round(start_s, 1)}
        whole = self._terms | place | result | {"analysis": as_json(analysis)}
        try:
            return place | {"saved_as": library.save_measurement(recording, whole)}
        except InputError as error:
            return place | {"unsaved": str(error)}


def _retry(reason: str) -> dict[str, Any]:
    return {"stage": "retry", "reason": reason}


def _caution(classes: Counter[str]) -> str | None:
    others = sum(classes[label] for label in "SVF")
    if others <= _MOST_ECTOPIC_SHARE * classes.total():
        return None
    return (
        f"The board labelled {others} of {classes.total()} beats as ectopic; with an "
        "irregular rhythm, HRV and stress are unreliable."
    )


def _table(analysis: Analysis) -> list[dict[str, Any]]:
    means = {name: each.group_mean for name, each in (analysis.norms or {}).items()}
    return [
        {"label": label, "value": value, "unit": unit, "group_mean": means.get(name)}
        for name, (label, unit) in MEASURES.items()
        if (value := getattr(analysis.hrv, name)) is not None
    ]
