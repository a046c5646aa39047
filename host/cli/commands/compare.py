"""`dicrotic compare`."""

from pathlib import Path
from typing import Annotated

import typer

from ...errors import InputError, import_extra
from ..options import (
    ChannelOption,
    DetectorOption,
    ForceOption,
    InputArgument,
    JsonOption,
    RateOption,
    SignalOption,
)
from ..output import plain, print_json, warn


def compare(
    path: InputArgument,
    detector: DetectorOption = "default",
    seconds: Annotated[float | None, typer.Option(help="Use only the start.")] = None,
    with_sweep: Annotated[
        bool, typer.Option("--sweep/--no-sweep", help="Vary ADC bits, coefficient bits and rate.")
    ] = True,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot the sweep on an HTML page.")
    ] = None,
    force: ForceOption = False,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what fixed point costs against float64, and where accuracy breaks."""
    from ...comparison.channel import compare_channel, first_seconds
    from ...comparison.plot import sweep_page
    from ...comparison.sweep import sweep_channel
    from ...files import read_channel
    from ...files.safe import atomic_path
    from ..comparison_tables import show_comparison, show_sweep

    if plot:
        _check_plot(plot, force)
    recording, chosen = read_channel(path, channel, signal, fs_hz)
    if seconds is not None:
        chosen = first_seconds(chosen, seconds)
    comparison = compare_channel(chosen, detector)
    for note in recording.notes:
        warn(note)
    sweep = sweep_channel(chosen, detector) if with_sweep or plot else None
    if sweep and plot:
        title = f"{recording.name}, {chosen.name}: where the {detector} detector breaks"
        with atomic_path(plot, force) as draft:
            draft.write_text(sweep_page(sweep, title), encoding="utf-8", errors="replace")
        warn(f"Wrote {plot}.")
    if as_json:
        print_json({**plain(comparison), "sweep": sweep})
        return
    show_comparison(comparison)
    if sweep:
        show_sweep(sweep)


def _check_plot(plot: Path, force: bool) -> None:
    from ...files.safe import check_writable

    if plot.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The plot is a web page, not {plot.name}; give a name ending in .html.")
    check_writable(plot, force)
    import_extra("bokeh", "plots")
