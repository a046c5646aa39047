"""The options for the simulated subject and sensor, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ...errors import InputError

if TYPE_CHECKING:
    from ...boards import Board
    from ...hw_sim.subject_settings import SubjectSettings


def _option(flag: str, words: str, **more: Any) -> Any:
    return typer.Option(flag, help=words, rich_help_panel="The simulated bench", **more)


@dataclass(frozen=True)
class BenchOptions:
    """What the flags said; None where one was not given."""

    sensor: Annotated[
        Literal["max30100", "max30102"] | None,
        _option("--sensor", "The part on the bus.", case_sensitive=False),
    ] = None
    heart_rate_bpm: Annotated[
        float | None, _option("--heart-rate", "The mean rate in bpm; 72.", min=20, max=250)
    ] = None
    spo2_percent: Annotated[
        float | None, _option("--spo2", "Oxygen saturation in %; 97.", min=50, max=100)
    ] = None
    pulse: Annotated[
        Literal["strong", "typical", "weak"] | None,
        _option("--pulse", "2, 0.5 or 0.1 % perfusion; typical.", case_sensitive=False),
    ] = None
    perfusion_percent: Annotated[
        float | None, _option("--perfusion", "Any other perfusion, in %.", min=0, max=20)
    ] = None
    level_percent: Annotated[
        float | None, _option("--level", "The light, in % of a typical finger's.", min=1, max=400)
    ] = None
    drift_percent: Annotated[
        float | None, _option("--drift", "Slow wander of the light, in %; 0.3.", min=0, max=10)
    ] = None
    ectopic_percent: Annotated[
        float | None, _option("--ectopic", "Premature ventricular beats, in %.", min=0, max=25)
    ] = None
    irregular: Annotated[
        bool | None, _option("--irregular", "A rhythm like atrial fibrillation's.")
    ] = None

    @property
    def given(self) -> bool:
        """Say whether any of the flags was used."""
        return self != BenchOptions()

    def subject(self) -> "SubjectSettings":
        """Give the choices about the subject."""
        from ...hw_sim.subject_settings import SubjectSettings

        names = [each.name for each in fields(SubjectSettings)]
        return SubjectSettings(**{name: getattr(self, name) for name in names})

    def fitted(self, board: "Board") -> "Board":
        """Put the chosen sensor on a board."""
        if self.sensor is None:
            return board
        if board.ppg is None:
            raise InputError(f"The {board.name} profile has no pulse sensor; leave --sensor out.")
        return replace(board, ppg=replace(board.ppg, sensor=self.sensor))

    def refuse(self, what: str) -> None:
        """Refuse the flags where nothing is simulated."""
        if self.given:
            raise InputError(
                f"{what} has no simulated subject or sensor; leave out --sensor, --heart-rate, "
                "--pulse and their kin."
            )


NO_BENCH_OPTIONS = BenchOptions()


def with_bench_options(command: Callable[..., None]) -> Callable[..., None]:
    """Offer a flag for each field of `BenchOptions`, in place of the parameter `bench`."""
    flags = inspect.signature(BenchOptions).parameters

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        bench = BenchOptions(**{name: arguments.pop(name, None) for name in flags})
        if any(value != value for value in vars(bench).values()):
            raise InputError("The subject's settings must be numbers, not nan; see --help.")
        command(**arguments, bench=bench)

    own = inspect.signature(command).parameters
    parameters = [each for each in (*own.values(), *flags.values()) if each.name != "bench"]
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered
