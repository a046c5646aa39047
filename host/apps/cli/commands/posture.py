"""`dicrotic posture`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....errors import InputError
from ..options import ChannelOption, JsonOption, RateOption
from ..output import print_json, print_table, say, warn

if TYPE_CHECKING:
    from ....pulse_wave import BandMagnitudes, PairedTest

BANDS = {"low": "0-5 Hz", "high": "5-10 Hz"}


def posture(
    study: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A table of subject, posture and file.")
    ],
    channel: ChannelOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Test whether the pulse's spectrum differs between two postures."""
    from ....pulse_wave import compare_postures
    from ....pulse_wave.tables import read_posture_files

    files = read_posture_files(study)
    first, second = files.values()
    subjects = [subject for subject in first if subject in second]
    unpaired = sorted(first.keys() ^ second.keys())
    if unpaired:
        warn(f"Left out, since they have one posture only: {', '.join(unpaired)}.")
    magnitudes = {
        name: {subject: _measure(listed[subject], channel, fs_hz) for subject in subjects}
        for name, listed in files.items()
    }
    tests = compare_postures(*(list(side.values()) for side in magnitudes.values()))
    if as_json:
        print_json({"postures": list(files), **tests, "subjects": magnitudes, "unpaired": unpaired})
    else:
        _show(list(files), tests)


def _measure(paths: list[Path], name: str | None, fs_hz: float | None) -> "BandMagnitudes":
    from ....files import pick_channel, read
    from ....pulse_wave import band_magnitudes

    records = []
    for path in paths:
        recording = read(path, fs_hz=fs_hz, channel=name)
        has_pressure = any(each.signal == "pressure" for each in recording.channels)
        _, channel = pick_channel(recording, name, "pressure" if has_pressure else "ppg")
        records.append((channel.samples, channel.fs_hz))
    try:
        return band_magnitudes(records)
    except InputError as error:
        raise InputError(f"{' or '.join(path.name for path in paths)}: {error}") from error


def _show(postures: list[str], tests: "dict[str, PairedTest]") -> None:
    rows = (
        (
            BANDS[band],
            *(f"{mean:.5g} ± {sd:.3g}" for mean, sd in zip(test.means, test.sds, strict=True)),
            "{:.3g} ({:.3g} to {:.3g})".format(test.difference, *test.interval_95),
            f"{test.t:.2f}",
            f"{test.p:.3g}",
        )
        for band, test in tests.items()
    )
    header = ("Band", *postures, "Difference (95 %)", "t", "p")
    print_table(rows, header, f"Band magnitudes of {tests['low'].subjects} subjects, mean ± SD")
    say("Paired t-test. A large p does not show that the postures are alike.", "dim")
