"""`--project`, for every command that runs kernels."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import InputError
from .options import BoardOption
from .output import warn

COMMANDS = ("beats", "build", "compare", "flash", "monitor", "prove", "record", "score", "verify")

_ProjectOption = Annotated[
    Path | None,
    typer.Option(
        "--project", metavar="DIR", help="Add a folder's kernels and chains, and take its profile."
    ),
]
_DetectorOption = Annotated[
    str | None,
    typer.Option("--detector", help="The beat detector: default, or that of a project's profile."),
]


def with_project(command: Callable[..., None]) -> Callable[..., None]:
    """Run a command inside its project, whose profile supplies a missing --board or --detector."""
    signature = inspect.signature(command)
    parameters = dict(signature.parameters)
    needs_board = "board" in parameters and parameters["board"].default is inspect.Parameter.empty
    for name, option in (("board", BoardOption), ("detector", _DetectorOption)):
        if name in parameters and (needs_board or name == "detector"):
            parameters[name] = parameters[name].replace(default=None, annotation=option)
    keyword = inspect.Parameter.KEYWORD_ONLY
    listed = [each.replace(kind=keyword) for each in parameters.values()]
    listed.append(inspect.Parameter("project", keyword, default=None, annotation=_ProjectOption))

    def call(given: dict[str, Any], defaults: dict[str, Any]) -> None:
        given |= {name: value for name, value in defaults.items() if given.get(name, "") is None}
        if needs_board and given["board"] is None:
            raise InputError("Say which board with --board, or give a --project with a board.toml.")
        command(**given)

    @functools.wraps(command)
    def run(project: Path | None, **given: Any) -> None:
        if project is None:
            return call(given, {"detector": "default"})
        from ...engines import PROFILE_DETECTOR
        from ...toolchain.project import open_project

        with open_project(project, warn) as opened:
            if opened.profile is None:
                return call(given, {"detector": "default"})
            return call(given, {"detector": PROFILE_DETECTOR, "board": str(opened.profile)})

    vars(run)["__signature__"] = signature.replace(parameters=listed)
    run.__annotations__ = {each.name: each.annotation for each in listed}
    return run
