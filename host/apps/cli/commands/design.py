"""`dicrotic design`."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..options import JsonOption
from ..output import print_json, print_table, say, warn

if TYPE_CHECKING:
    from ....filters import FilterDesign

_POOR_RESPONSE_PERCENT = 5


def design(
    fs_hz: Annotated[float, typer.Option("--fs", help="The sample rate in Hz.")],
    low_hz: Annotated[
        float | None, typer.Option("--low", help="The band's lower corner in Hz.")
    ] = None,
    high_hz: Annotated[
        float | None, typer.Option("--high", help="The band's upper corner in Hz.")
    ] = None,
    stop: Annotated[bool, typer.Option("--stop", help="Remove the band, as for mains.")] = False,
    kind: Annotated[
        Literal["biquad", "fir"],
        typer.Option(case_sensitive=False, help="Butterworth sections, or linear-phase taps."),
    ] = "biquad",
    order: Annotated[
        int | None, typer.Option(help="Poles for each corner (2), or the taps less one.")
    ] = None,
    coefficient_bits: Annotated[
        int | None, typer.Option(help="With the sign; by default as many as fit.")
    ] = None,
    input_bits: Annotated[int, typer.Option(help="16 for the ECG lane, 18 for PPG.")] = 18,
    as_json: JsonOption = False,
) -> None:
    """Design an integer filter for the kernels, with its error and its worst-case bound."""
    from ....filters import design_filter

    made = design_filter(
        fs_hz,
        low_hz,
        high_hz,
        stop=stop,
        kind=kind,
        order=order,
        coefficient_bits=coefficient_bits,
        input_bits=input_bits,
    )
    if made.response_error_percent > _POOR_RESPONSE_PERCENT:
        warn(
            f"Quantising changes the response by {made.response_error_percent:.0f} %; "
            "more coefficient bits or a lower rate would help."
        )
    if as_json:
        print_json(made)
    else:
        _show(made)


def _show(made: "FilterDesign") -> None:
    error = f"{made.response_error_db:.2g} dB in the pass band"
    bound = f"{made.worst_case} of {made.limit} for {made.input_bits}-bit input"
    print_table(
        [
            (
                "Filter",
                f"{made.shape}, order {made.order}, {made.coefficient_bits}-bit coefficients",
            ),
            ("Gain at the corners", ", ".join(f"{gain:.2f} dB" for gain in made.corner_gains_db)),
            ("Response error", f"{error}, {made.response_error_percent:.2g} % anywhere"),
            ("Stability", f"stable, largest pole radius {made.pole_radius:.6f}"),
            ("Worst case", f"{bound}: {made.headroom_bits:.1f} bits to spare"),
            ("Rounding error", f"at most {made.rounding_error_lsb:.1f} LSB"),
        ]
    )
    say("")
    for stage in made.stages():
        say(f'Stage("{stage.name}", "{stage.kernel}", {stage.params}),')
