"""What the page can ask for and command. The server has checked who is asking."""

from collections.abc import Callable
from typing import Any

from ...classification.aami import CLASSES, DESCRIPTIONS
from ...classification.labelling import notice
from ...errors import InputError
from ...oximetry.calibration import CALIBRATED_CAUTION, CAUTION
from . import bench
from .board_thread import BoardThread
from .choices import list_choices
from .export import FORMATS

_NUMBER = (int, float)


class Fields:
    """The members of a request's JSON object, each checked as it is taken."""

    def __init__(self, members: object) -> None:
        if not isinstance(members, dict):
            raise InputError("The request is not a JSON object; send one.")
        self._members = members

    def take(self, name: str, *kinds: type) -> Any:
        """Give a member that has one of the types."""
        if type(self._members.get(name)) not in kinds:
            raise InputError(f"The request's {name} is missing or of the wrong type; correct it.")
        return self._members[name]


def _about(board_thread: BoardThread) -> dict[str, Any]:
    board = board_thread.settings.board
    return {
        "folder": str(board_thread.library.folder),
        "faults": {name: bench.explain_fault(name) for name in bench.FAULTS},
        "formats": FORMATS,
        "classes": dict(zip(CLASSES, DESCRIPTIONS, strict=True)),
        "has_norms": bool(board_thread.settings.norms),
        "spo2_caution": CALIBRATED_CAUTION if board_thread.settings.spo2_calibration else CAUTION,
        "classes_caution": notice(shipped=not (board and board.ecg and board.ecg.model)),
    }


def _sources(board_thread: BoardThread) -> dict[str, Any]:
    choices = list_choices(board_thread.settings)
    return {"sources": [{"key": choice.key, "label": choice.label} for choice in choices]}


def _files(board_thread: BoardThread) -> dict[str, Any]:
    return {"files": board_thread.library.entries()}


def _connect(board_thread: BoardThread, fields: Fields) -> None:
    board_thread.connect(fields.take("source", str))


def _stop(board_thread: BoardThread, _fields: Fields) -> None:
    board_thread.control(lambda feed: feed.stop())


def _detector(board_thread: BoardThread, fields: Fields) -> None:
    signal, detector = fields.take("signal", str), fields.take("detector", str)
    board_thread.control(lambda feed: feed.channel(signal).choose(detector))


def _record(board_thread: BoardThread, fields: Fields) -> None:
    board_thread.control(lambda feed: feed.record(fields.take("on", bool)))


def _subject(board_thread: BoardThread, fields: Fields) -> None:
    rate_bpm, noise = fields.take("heart_rate_bpm", *_NUMBER), fields.take("noise", *_NUMBER)
    board_thread.control(lambda feed: bench.change_subject(feed.simulated(), rate_bpm, noise))


def _fault(board_thread: BoardThread, fields: Fields) -> None:
    name, seconds = fields.take("name", str), fields.take("seconds", *_NUMBER)
    board_thread.control(lambda feed: bench.inject_fault(feed.simulated(), name, seconds))


def _measure(board_thread: BoardThread, fields: Fields) -> None:
    signal, seconds = fields.take("signal", str), fields.take("seconds", int)
    age_years, sex = fields.take("age_years", int), fields.take("sex", str)
    if sex not in ("male", "female"):
        raise InputError("The sex is not known; choose female or male.")
    board_thread.control(lambda feed: feed.measure(signal, seconds, age_years, sex))


def _reset(board_thread: BoardThread, _fields: Fields) -> None:
    board_thread.control(lambda feed: feed.forget_measurement())


def _delete(board_thread: BoardThread, fields: Fields) -> None:
    names = fields.take("names", list)
    if not all(isinstance(name, str) for name in names):
        raise InputError("The names are not all text; correct them.")
    if not fields.take("confirmed", bool):
        raise InputError("Nothing was deleted; confirm it first.")
    board_thread.delete(names)


QUERIES: dict[str, Callable[[BoardThread], dict[str, Any]]] = {
    "/api/about": _about,
    "/api/sources": _sources,
    "/api/files": _files,
}
COMMANDS: dict[str, Callable[[BoardThread, Fields], None]] = {
    "/api/connect": _connect,
    "/api/stop": _stop,
    "/api/detector": _detector,
    "/api/record": _record,
    "/api/subject": _subject,
    "/api/fault": _fault,
    "/api/measure": _measure,
    "/api/reset": _reset,
    "/api/delete": _delete,
}
