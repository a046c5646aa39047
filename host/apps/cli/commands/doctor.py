"""`dicrotic doctor`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....errors import InputError
from ..options import BoardOption, FaultOption, ImageOption, JsonOption
from ..output import print_json, print_table, say
from ..unused_flags import warn_unused

if TYPE_CHECKING:
    from ....board_tools.doctor.findings import Finding
    from ....boards import Board

_LISTENING_S = 6.0


def doctor(
    port: Annotated[
        str | None,
        typer.Argument(metavar="[PORT]", help="A port, a URL or a simulated target to examine."),
    ] = None,
    board: BoardOption = None,
    seconds: Annotated[
        float, typer.Option(min=1, max=600, help="How long to listen.")
    ] = _LISTENING_S,
    glow: Annotated[
        bool, typer.Option("--glow", help="Light the red LED alone and ask: finds swapped clones.")
    ] = False,
    fault: FaultOption = None,
    image: ImageOption = None,
    as_json: JsonOption = False,
    baud: Annotated[
        int | None,
        typer.Option(min=300, max=4_000_000, help="The port's speed, such as a sketch's 9600."),
    ] = None,
) -> None:
    """Say in plain words what keeps the tools, a port, a board or its sensor from working."""
    from ....board_tools.doctor.computer import check_ports, check_tools
    from ....targets.simulation import SIMULATED, check_image
    from ....toolchain.sources import load_board
    from ....verification.target_run import run_length_s

    profile, seconds = load_board(board) if board else None, run_length_s(seconds)
    simulated = port in SIMULATED
    if fault and not simulated:
        raise InputError("--fault needs a simulated target; try dicrotic doctor micropython.")
    if glow and (simulated or not port or (profile and profile.family != "micropython")):
        raise InputError(
            "--glow needs the port of a MicroPython board; for an ATmega, see docs/flashing.md."
        )
    if port:
        check_image(port, image)
    warn_unused({"--seconds": seconds != _LISTENING_S}, not port, "without a PORT")
    warn_unused({"--baud": baud}, simulated or not port, "without a real port")
    needed = [port] if port and simulated else [f"flash {profile.family}"] if profile else []
    findings = check_tools(needed, image)
    if not port:
        findings += check_ports()
    elif not simulated:
        findings += _examine_port(port, profile, seconds, glow, baud)
    elif _is_healthy(findings):
        findings += _examine_simulated(port, profile, seconds, fault or [], image)
    healthy = _is_healthy(findings)
    if as_json:
        print_json({"healthy": healthy, "findings": findings})
    else:
        print_table((each.topic, each.state, each.text) for each in findings)
        if healthy:
            say("\nNo problem found.", "bold green")
    if not healthy:
        raise typer.Exit(1)


def _is_healthy(findings: "list[Finding]") -> bool:
    return all(finding.state != "problem" for finding in findings)


def _examine_simulated(
    target: str, profile: "Board | None", seconds: float, faults: list[str], image: Path | None
) -> "list[Finding]":
    from ....board_tools.doctor.stream import check_stream
    from ....targets import simulate
    from ....targets.simulation import parse_faults

    with simulate(target, profile, faults=parse_faults(faults, seconds, 0), image=image) as board:
        return check_stream(board, profile, seconds)


def _examine_port(
    url: str, profile: "Board | None", seconds: float, glow: bool, baud: int | None
) -> "list[Finding]":
    from ....board_tools.doctor.findings import Finding
    from ....board_tools.doctor.led_check import check_glow
    from ....board_tools.doctor.stream import check_stream
    from ....targets.serial_board import open_serial

    try:
        opened = open_serial(url, profile, baud)
    except InputError as error:
        return [Finding("port", "problem", str(error))]
    with closing(opened):
        findings = [Finding("port", "ok", f"{url} opens."), *check_stream(opened, profile, seconds)]
    if glow and any((each.topic, each.state) == ("sensor", "ok") for each in findings):
        question = "Take your finger off the sensor. Does it glow red?"
        findings.append(check_glow(url, lambda: _confirm(question)))
    return findings


def _confirm(question: str) -> bool:
    try:
        return typer.confirm(question, default=None, err=True)
    except typer.Abort as error:
        raise InputError("--glow got no answer; run it in a terminal and type y or n.") from error
