"""`dicrotic compare`."""

from typing import Annotated

import typer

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
from ..reporting import HtmlOption, check_html, print_sections, write_html


def compare(
    path: InputArgument,
    detector: DetectorOption = "default",
    seconds: Annotated[float | None, typer.Option(help="Use only the start.")] = None,
    with_sweep: Annotated[
        bool, typer.Option("--sweep/--no-sweep", help="Vary ADC bits, coefficient bits and rate.")
    ] = True,
    html: HtmlOption = None,
    force: ForceOption = False,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what fixed point costs against float64, and where accuracy breaks."""
    from ....comparison.channel import compare_channel, first_seconds
    from ....comparison.sweep import sweep_channel
    from ....files import read_channel
    from ...reports.sections.comparison import sections

    check_html(html, force)
    recording, chosen = read_channel(path, channel, signal, fs_hz)
    if seconds is not None:
        chosen = first_seconds(chosen, seconds)
    comparison = compare_channel(chosen, detector)
    for note in recording.notes:
        warn(note)
    has_beats = comparison.beats.shared or comparison.beats.lost
    sweep = sweep_channel(chosen, detector) if with_sweep and has_beats else None
    if html:
        from ...reports.pages.comparison import comparison_page

        write_html(comparison_page(recording.name, comparison, sweep, recording.notes), html, force)
    if as_json:
        print_json({**plain(comparison), "sweep": sweep})
    else:
        print_sections(sections(comparison, sweep))
