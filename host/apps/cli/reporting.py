"""Sections on the terminal, and the `--html` flag."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from ..reports.sections.layout import Section
from .output import print_table, say, warn

HtmlOption = Annotated[
    Path | None,
    typer.Option("--html", metavar="FILE", help="Also write a self-contained page with plots."),
]


def print_sections(sections: Iterable[Section]) -> None:
    """Print sections with a blank line between them."""
    for index, section in enumerate(sections):
        if index:
            say("")
        if section.title:
            say(section.title, "bold")
        if section.text:
            say(f" {section.text}" if section.title else section.text, section.colour)
        if section.rows:
            print_table(section.rows, section.header)
        for note in section.notes:
            say(f" {note}", "dim")


def check_html(path: Path | None, force: bool) -> None:
    """Refuse the path of `--html`, if one was given, before the long work starts."""
    if path:
        from ..reports.saving import check_report_path

        check_report_path(path, force)


def write_html(page: str, path: Path, force: bool) -> None:
    """Save a report and say so."""
    from ..reports.saving import save_report

    save_report(page, path, force)
    warn(f"Wrote {path}.")
