"""`dicrotic prove`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ....errors import InputError
from ..options import BoardOption, FirmwareOption, JsonOption
from ..output import plain, print_json, print_table, say, warn

if TYPE_CHECKING:
    from ....toolchain.proof import BoardProof, Proof

# Lets a negative parameter through, which would otherwise be taken for an option.
SETTINGS = {"ignore_unknown_options": True}
_SAMPLES_SHOWN = 12
_CLAIM = "no value leaves ±2³⁰, no index its array, and no divisor or shift its range"


def prove(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KERNEL.py]", help="A kernel's file; else give a board."),
    ] = None,
    params: Annotated[
        list[str] | None,
        typer.Option("--params", metavar="A,B,...", help="The integers for its state function."),
    ] = None,
    input_range: Annotated[
        str | None, typer.Option("--input", metavar="LOW:HIGH", help="The range of its samples.")
    ] = None,
    side_range: Annotated[
        str | None,
        typer.Option("--side", metavar="LOW:HIGH", help="Of its side input; else as --input."),
    ] = None,
    board: BoardOption = None,
    firmware: FirmwareOption = None,
    timeout_s: Annotated[
        float, typer.Option("--timeout", help="The most seconds of computing for one kernel.")
    ] = 120,
    as_json: JsonOption = False,
) -> None:
    """Prove that a kernel, or every kernel of a board, cannot overflow on any input."""
    from ....toolchain.project import current_project
    from ....toolchain.proof import prove_board, prove_kernel

    for unknown in (each for each in arguments or () if re.match(r"-\D", each)):
        raise InputError(f"No such option: {unknown}; see --help.")
    project = current_project()
    if arguments:
        if firmware or (board and not (project and board == str(project.profile))):
            raise InputError("Give either a kernel's file, or --board and --firmware, not both.")
        if input_range is None:
            raise InputError("Say what the kernel takes with --input LOW:HIGH, such as 0:65535.")
        path, *more = arguments
        side = _range(side_range) if side_range else None
        numbers = _integers([*(params or ()), *more])
        proof = prove_kernel(Path(path), numbers, _range(input_range), side, timeout_s=timeout_s)
        print_json(_kernel_json(proof)) if as_json else _show_kernel(proof)
        raise typer.Exit(0 if proof else 1)
    if params or input_range or side_range:
        raise InputError("--params, --input and --side are for one kernel; name its file too.")
    if board is None:
        raise InputError("Say what to prove: a kernel's file, --board or --project.")
    proofs = prove_board(board, firmware=firmware, timeout_s=timeout_s)
    if firmware:
        _warn_of_unproved_edits(Path(firmware), proofs)
    print_json(_board_json(proofs)) if as_json else _show_board(proofs)
    raise typer.Exit(0 if proofs else 1)


def _warn_of_unproved_edits(firmware: Path, proofs: "BoardProof") -> None:
    from ....verification.unused_edits import unused_edits

    kernels = {proof.kernel for chain in proofs.stages.values() for proof in chain.values()}
    for name in unused_edits(firmware, "", kernels):
        if name.startswith("kernels/"):
            warn(f"The proof leaves out your {name}, which the {proofs.board} does not run.")


def _integers(texts: list[str]) -> list[int]:
    words = [word for text in texts for word in re.split(r"[\s,()\[\]]+", text) if word]
    try:
        return [_integer(word) for word in words]
    except ValueError:
        raise InputError(
            f"--params takes whole numbers in order, such as 8,3, not {' '.join(texts)!r}."
        ) from None


def _integer(text: str) -> int:
    return int(text, 16 if "x" in text.lower() else 10)


def _range(text: str) -> tuple[int, int]:
    try:
        low, high = map(_integer, text.split(":"))
    except ValueError:
        raise InputError(
            f"A range is two whole numbers, LOW:HIGH, such as 0:65535, not {text!r}."
        ) from None
    return low, high


def _kernel_json(proof: "Proof") -> dict[str, Any]:
    return {key: value for key, value in plain(proof).items() if key != "ranges"}


def _board_json(proofs: "BoardProof") -> dict[str, Any]:
    """Repeat the first failure's keys at the top, so that both forms read alike."""
    first = _kernel_json(proofs.unproved[0]) if proofs.unproved else {}
    keys = ("reason", "kind", "kernel", "file", "line", "bound", "input", "side_input")
    stages = [
        {"channel": channel, "stage": name, **_kernel_json(proof)}
        for channel, chain in proofs.stages.items()
        for name, proof in chain.items()
    ]
    head = {"proved": proofs.proved, "board": proofs.board}
    return head | {key: first.get(key) for key in keys} | {"stages": stages}


def _spelt(limits: tuple[int, int] | None) -> str:
    return "{}:{}".format(*limits) if limits else "-"


def _show_kernel(proof: "Proof") -> None:
    if proof:
        say(
            f"Proved: in {proof.kernel}, for any input in {_spelt(proof.input_range)} and a run "
            f"of any length, {_CLAIM}. Its output lies in {_spelt(proof.output_range)}.",
            "bold green",
        )
    else:
        _show_failure(proof)


def _show_failure(proof: "Proof") -> None:
    say(f"Not proved: {proof.kernel}. {proof.reason}", "bold red")
    for title, samples in (("input", proof.input), ("side input", proof.side_input)):
        if samples:
            cut = len(samples) > _SAMPLES_SHOWN
            shown = ", ".join(map(str, samples[-_SAMPLES_SHOWN:]))
            say(f"The {title}: {'..., ' * cut}{shown}{' (--json gives it all)' * cut}")


def _show_board(proofs: "BoardProof") -> None:
    rows = [
        (
            channel,
            name,
            proof.kernel,
            "-" if proof.kind == "upstream" else _spelt(proof.input_range),
            _spelt(proof.output_range),
            "proved" if proof else "not tried" if proof.kind == "upstream" else "NOT PROVED",
        )
        for channel, chain in proofs.stages.items()
        for name, proof in chain.items()
    ]
    print_table(rows, ("Channel", "Stage", "Kernel", "Input", "Output", ""))
    say("")
    for proof in (each for each in proofs.unproved if each.kind != "upstream"):
        _show_failure(proof)
    if any(proof.input for proof in proofs.unproved):
        warn("An input shown is the stage's own; the stages before it may never give it.")
    if proofs:
        say(f"Proved: on the {proofs.board}, for a run of any length, {_CLAIM}.", "bold green")
