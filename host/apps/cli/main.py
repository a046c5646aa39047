"""The `dicrotic` entry point and its exit statuses."""

import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from ...errors import InputError
from . import commands, project_option
from .output import survive_any_encoding, warn

BAD_INPUT = 2


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("dicrotic"))
        raise typer.Exit


def _root(
    show_version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Runs PPG and ECG on small boards, and checks them bit for bit. Not a medical device."""


def build_app(wanted: str = "") -> typer.Typer:
    """Collect the modules of `commands` into one application: only `wanted`, if it is one."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        module = importlib.import_module(f"{commands.__name__}.{name}")
        command = getattr(module, name)
        if name in project_option.COMMANDS:
            command = project_option.with_project(command)
        app.command(name, context_settings=getattr(module, "SETTINGS", None))(command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 if all is well, 1 if a check failed and 2 for bad input."""
    survive_any_encoding()
    wanted = next(iter(sys.argv[1:] if arguments is None else arguments), "")
    try:
        return build_app(wanted)(arguments, prog_name="dicrotic", standalone_mode=False) or 0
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
