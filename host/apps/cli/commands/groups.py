"""`dicrotic groups`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import (
    ChannelOption,
    DetectorOption,
    ForceOption,
    JsonOption,
    RateOption,
    SignalOption,
)
from ..output import plain, print_json, progress_bar, warn
from ..reporting import HtmlOption, check_html, print_sections, write_html
from ..unused_flags import warn_unused
from .analyze import CleanOption, EndOption, StartOption

_GROUP = "A folder of recordings, or a table with a row for each, as dicrotic batch writes."


def groups(
    first: Annotated[Path, typer.Argument(metavar="CONTROLS", help=_GROUP)],
    second: Annotated[Path, typer.Argument(metavar="CASES", help="The other group, likewise.")],
    measure: Annotated[
        str, typer.Option("--measure", help="A key of analyze --json, such as hrv.rmssd_ms.")
    ],
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    detector: DetectorOption = "default",
    start_s: StartOption = 0.0,
    end_s: EndOption = None,
    clean: CleanOption = "default",
    as_json: JsonOption = False,
    html: HtmlOption = None,
    force: ForceOption = False,
) -> None:
    """Compare two groups of recordings on one measure, with t-tests and an ROC curve."""
    from ....analysis import Options, compare_groups
    from ....analysis.group_values import check_distinct, measure_key, read_group
    from ...reports.sections.groups import sections

    check_html(html, force)
    warn_unused({"--force": force}, not html, "without --html")
    options = Options(
        channel=channel, signal=signal, detector=detector, start_s=start_s, end_s=end_s, clean=clean
    )
    key = measure_key(measure) if first.is_dir() or second.is_dir() else measure
    check_distinct(first, second)
    with progress_bar("Analysing") as progress:
        members = [read_group(path, key, options, fs_hz, progress) for path in (first, second)]
    for note in (note for group in members for note in group.notes):
        warn(note)
    result = compare_groups(*(list(group.values.values()) for group in members))
    if html:
        from ...reports.pages.groups import groups_page

        write_html(groups_page(key, members, result), html, force)
    if as_json:
        print_json({"measure": key, **plain(result), "groups": members})
    else:
        print_sections(sections(key, members, result))
