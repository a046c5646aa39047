"""`dicrotic central`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ..options import ForceOption, JsonOption, RateOption
from ..output import print_json, print_table, say
from ..unused_flags import warn_unused

LIMITS = (
    "This is not a medical device, and the model is not clinically validated: "
    "its errors hold only for subjects and devices like those in the table."
)


def central(
    pairs: Annotated[
        Path,
        typer.Argument(
            metavar="PAIRS", help="A table of subject, time_s, peripheral_mmhg and central_mmhg."
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the model to this JSON file.")
    ] = None,
    fs_hz: RateOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Fit a central-pressure model to paired pulses, for analyze --central-model."""
    from ....atomic import check_writable
    from ....pulse_wave import fit_central_model, save_central_model
    from ....pulse_wave.tables import read_pulse_pairs

    warn_unused({"--force": force}, not output, "without --output")
    if output:
        check_writable(output, force)
    model = fit_central_model(read_pulse_pairs(pairs, fs_hz))
    if output:
        save_central_model(model, output, force=force)
    if as_json:
        return print_json({**asdict(model), "output": output, "limits": LIMITS})
    bias, spread = model.held_out_systolic_bias_mmhg, model.held_out_systolic_sd_mmhg
    rows = (
        ("Subjects", model.subjects),
        ("Ridge", f"{model.ridge:.1e}"),
        ("Held-out RMSE", f"{model.held_out_rmse_mmhg:.2f} mmHg"),
        ("Held-out systolic error", f"{bias:+.2f} ± {spread:.2f} mmHg"),
        ("Saved as", output or "nothing; add --output FILE"),
    )
    print_table(rows, title="Central-pressure model, scored by leaving out one subject at a time")
    say(LIMITS, "dim")
