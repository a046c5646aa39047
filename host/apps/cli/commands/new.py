"""`dicrotic new`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import JsonOption
from ..output import print_json, say


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")],
    as_json: JsonOption = False,
) -> None:
    """Make a small working project for your own kernels and chains."""
    from ....toolchain.project import new_project

    files = new_project(folder)
    if as_json:
        print_json({"folder": folder, "files": files})
        return
    for path in files:
        say(f"Wrote {path}")
    say("\nIn that folder, try: dicrotic verify --project .")
