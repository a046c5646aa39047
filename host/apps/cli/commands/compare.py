"""`dicrotic compare`."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from ....errors import InputError
from ..options import (
    ChannelOption,
    DetectorOption,
    ForceOption,
    JsonOption,
    RateOption,
    SignalOption,
)
from ..output import plain, print_json, warn
from ..reporting import HtmlOption, check_html, print_sections, write_html
from ..unused_flags import warn_unused

if TYPE_CHECKING:
    from ....recording import Channel, Signal


def compare(
    path: Annotated[
        str | None,
        typer.Argument(
            metavar="[INPUT]", help="A recording; else a minute of a simulated subject."
        ),
    ] = None,
    detector: DetectorOption = "default",
    seconds: Annotated[float | None, typer.Option(help="Use only the start.")] = None,
    with_sweep: Annotated[
        bool, typer.Option("--sweep/--no-sweep", help="Vary ADC bits, coefficient bits and rate.")
    ] = True,
    all_ranges: Annotated[
        bool, typer.Option("--ranges", help="Give every stage's ranges, not only a project's.")
    ] = False,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="STAGE.PARAM=LOW:HIGH", help="Sweep a parameter of a stage."),
    ] = None,
    html: HtmlOption = None,
    force: ForceOption = False,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what fixed point costs against float64, and where accuracy breaks."""
    from ....comparison.channel import compare_channel, resampling_notes
    from ....comparison.sweep import sweep_channel
    from ....workbench import sweep_parameter, variable_ranges
    from ...reports.sections import workbench
    from ...reports.sections.comparison import sections

    check_html(html, force)
    warn_unused({"--force": force}, not html, "without --html")
    asked = [_parse_vary(text) for text in vary or ()]
    warn_unused({"--channel": channel}, path is None, "without a recording")
    name, chosen, notes = _read(path, channel, signal, fs_hz, seconds)
    notes += resampling_notes(chosen, detector)
    comparison = compare_channel(chosen, detector)
    for note in notes:
        warn(note)
    varied = [sweep_parameter(chosen, *each, detector=detector) for each in asked]
    ranges = variable_ranges(chosen, detector, only_project=not all_ranges)
    has_beats = comparison.beats.shared or comparison.beats.lost
    sweep = sweep_channel(chosen, detector) if with_sweep and has_beats else None
    if with_sweep and not has_beats:
        warn("There is no sweep, as float finds no beats to compare with.")
    if html:
        from ...reports.pages.comparison import comparison_page

        page = comparison_page(name, comparison, sweep, notes, ranges, varied)
        write_html(page, html, force)
    if as_json:
        print_json({**plain(comparison), "sweep": sweep, "ranges": ranges, "varied": varied})
    else:
        own = [*map(workbench.stage_ranges, ranges), *map(workbench.parameter_sweep, varied)]
        print_sections([*sections(comparison, sweep), *own])


def _read(
    path: str | None,
    channel: str | None,
    signal: "Signal | None",
    fs_hz: float | None,
    seconds: float | None,
) -> "tuple[str, Channel, tuple[str, ...]]":
    """Give the input's name, the channel to compare on, and notes on it."""
    from ....comparison.channel import first_seconds
    from ....files import read_channel
    from ....workbench.simulated_channel import simulated_channel

    if path is None:
        made = simulated_channel(signal, fs_hz, seconds)
        note = (
            f"With no recording named, this is a simulated {str(made.signal).upper()} at "
            f"{made.fs_hz:g} Hz. A real one is a harder test."
        )
        return "Simulated subject", made, (note,)
    recording, chosen = read_channel(path, channel, signal, fs_hz)
    cut = chosen if seconds is None else first_seconds(chosen, seconds)
    return recording.name, cut, tuple(recording.notes)


def _parse_vary(text: str) -> tuple[str, str, Sequence[int]]:
    number = r"-?\d{1,10}"
    pattern = rf"(\w+)\.(\w+)=(?:({number}):({number})|({number}(?:,{number})*))"
    if not (parts := re.fullmatch(pattern, text.replace(" ", ""))):
        raise InputError(
            f"--vary takes a stage, a parameter and whole numbers, as low_pass.shift=0:6 or "
            f"low_pass.shift=1,2,4, not {text!r}."
        )
    stage, parameter, first, last, listed = parts.groups()
    if listed:
        return stage, parameter, [int(each) for each in listed.split(",")]
    low, high = sorted((int(first), int(last)))
    return stage, parameter, range(low, high + 1)
