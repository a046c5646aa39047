"""What a user may choose about the subject, whether it is synthetic or recorded."""

from dataclasses import asdict, dataclass
from typing import Any

from .subject import Subject


@dataclass(frozen=True, kw_only=True)
class SubjectSettings:
    """Arguments of `Subject`. None leaves the choice to the bench, which takes a typical finger."""

    heart_rate_bpm: float | None = None
    spo2_percent: float | None = None
    pulse: str | None = None
    perfusion_percent: float | None = None
    level_percent: float | None = None
    drift_percent: float | None = None
    ectopic_percent: float | None = None
    irregular: bool | None = None

    def given(self) -> dict[str, Any]:
        """The settings that were chosen."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    def synthetic(self, seed: int = 0) -> Subject:
        """Make the subject."""
        return Subject(seed, **{"pulse": "typical", **self.given()})
