"""The `dicrotic` entry point and its exit statuses."""

import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Annotated

import typer

from ...errors import InputError
from . import commands
from .output import survive_any_encoding, warn

BAD_INPUT = 2


def _show_version(asked: bool) -> None:
    if asked:
        print(version("dicrotic"))
        raise typer.Exit


def _root(
    show_version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Runs PPG and ECG on small boards, and checks them bit for bit. Not a medical device."""


def build_app() -> typer.Typer:
    """Collect every module of `commands` into one application."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        app.command(found.name)(getattr(module, found.name))
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 if all is well, 1 if a check failed and 2 for bad input."""
    survive_any_encoding()
    try:
        return build_app()(arguments, prog_name="dicrotic", standalone_mode=False) or 0
    except InputError as error:
        warn(str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        warn(f"{subject}{error.strerror or error}.")
    except Exception as error:
        # Typer does not export the base class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        if message := error.format_message():
            warn(f"{message.rstrip('.')}; see --help.")
    return BAD_INPUT
