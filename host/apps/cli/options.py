"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ...errors import InputError

InputArgument = Annotated[
    str, typer.Argument(metavar="INPUT", help="A recording in any supported format.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
ChannelOption = Annotated[
    str | None, typer.Option("--channel", help="The channel to use, by name or number.")
]
SignalOption = Annotated[
    Literal["ppg", "ecg"] | None,
    typer.Option("--signal", case_sensitive=False, help="The kind of signal."),
]
RateOption = Annotated[
    float | None, typer.Option("--fs", help="The sample rate in Hz, if the file does not say.")
]
DetectorOption = Annotated[str, typer.Option("--detector", help="The beat detector.")]
EngineOption = Annotated[
    Literal["fixed", "float"],
    typer.Option("--engine", help="The board's integer kernels, or their float64 twins."),
]
ModelOption = Annotated[
    Path | None, typer.Option("--model", metavar="FILE", help="A model from dicrotic train.")
]
BoardOption = Annotated[
    str | None, typer.Option("--board", help="A board's name, or a TOML profile of your own.")
]
FirmwareOption = Annotated[
    Path | None, typer.Option("--firmware", metavar="DIR", help="An edited copy of firmware/.")
]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="Seeds everything random.")]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace an existing output file.")]
FaultOption = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="NAME[@START[:LENGTH[:AMOUNT]]]",
        help="Inject a fault, such as stall, unplug or flip-bytes. May be repeated.",
    ),
]
ImageOption = Annotated[
    Path | None,
    typer.Option("--image", help="MicroPython's .uf2 for the pico target."),
]


def check_one_format(as_json: bool, as_csv: bool) -> None:
    """Refuse two formats for stdout."""
    if as_json and as_csv:
        raise InputError("--json and --csv both print to stdout; choose one.")
