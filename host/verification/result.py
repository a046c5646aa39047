"""What a verification found."""

from dataclasses import dataclass, field

from ..arrays import Words
from ..beats import Beats
from ..comparison.distance import Distance
from ..display import Tabular
from ..link.readings import Readings

NOT_A_STAGE = ""
_OUTSIDE_KERNELS = {
    "chain": "The board's {channel} chain has another number of stages than the host's.",
    "events": "The {channel} kernels agree, but the block that starts at sample {sample} "
    "reports other events than they gave.",
    "digest": "The {channel} outputs agree, but the codec gave a wrong digest of them in the "
    "block that starts at sample {sample}.",
    "codec": "The {channel} outputs agree, but the codec built a wrong frame of the block that "
    "starts at sample {sample}.",
    "link": "The {channel} block at sample {sample} was damaged on its way to the board.",
}


@dataclass(frozen=True)
class Mismatch:
    """The first difference between board and host."""

    channel: str
    stage: str
    kernel: str
    """With an empty `stage`, the fault is in "chain", "events", "digest", "codec" or "link"."""
    sample: int
    """The input sample that completed the output; without values, the start of its block."""
    firmware_value: int | None = None
    host_value: int | None = None
    vector: int | None = None
    """The stress vector that `sample` counts in, from 1; None in the calm run."""

    def __str__(self) -> str:
        where = f"In stress vector {self.vector}, t" if self.vector else "T"
        return where + self._sentence()[1:]

    def _sentence(self) -> str:
        if self.stage == NOT_A_STAGE:
            return _OUTSIDE_KERNELS[self.kernel].format(channel=self.channel, sample=self.sample)
        where = f"kernel {self.kernel} (stage {self.stage} of the {self.channel} chain)"
        if self.firmware_value is None and self.host_value is None:
            return f"The {where} differs in the block that starts at sample {self.sample}."
        firmware = "nothing" if self.firmware_value is None else self.firmware_value
        host = "nothing" if self.host_value is None else self.host_value
        return (
            f"The {where} first differs at sample {self.sample}: "
            f"the firmware gave {firmware} and the host {host}."
        )


@dataclass(frozen=True, eq=False)
class ChannelReport(Tabular):
    """One sampled channel."""

    fs_hz: float
    measured_fs_hz: float
    samples: int
    checked_samples: int
    """The rest came whole, but between a lost frame and the restart of the kernels."""
    checked_until_s: float
    """When the last checked sample was taken."""
    stages: tuple[str, ...]
    beats: Beats
    heart_rate_bpm: float | None
    gaps_s: tuple[tuple[float, float], ...]
    distance: Distance | None
    """From float64, over the excerpt."""
    excerpt: Words
    """The first lane over the longest unbroken stretch, cut to five minutes."""
    excerpt_start_s: float


@dataclass(frozen=True)
class Scope:
    """What a verdict covers."""

    code: str | None = None
    """Either "bytecode" or "machine code". A port or a capture does not say which."""
    samples: int = 0
    """Those of the calm run that were compared."""
    stress_samples: int = 0
    swept_samples: int = 0
    """Run on the host through both the firmware's source and the mirrors, to find a difference."""
    kernels: tuple[str, ...] = ()
    branches_percent: float | None = None
    """The share of the outcomes of the kernels' conditions that occurred on the target."""
    untaken_branches: tuple[str, ...] = ()
    driver_exercises: tuple[str, ...] = ()
    unused_edits: tuple[str, ...] = ()
    """Files that differ from the shipped firmware's, but that this target and profile never ran."""


@dataclass(frozen=True, eq=False)
class Verification(Tabular):
    """`bit_exact` holds only if every check held on every channel; else `problem` says why."""

    bit_exact: bool
    problem: str | None
    mismatch: Mismatch | None
    target: str
    board: str
    sensor: str | None
    seconds: float
    channels: dict[str, ChannelReport]
    sensor_checked: bool
    """Whether the samples were also compared with those that the sensor produced."""
    lost_frames: int
    readings: Readings = field(default_factory=Readings)
    measurements: dict[str, float] = field(default_factory=dict)
    scope: Scope = Scope()
    findings: tuple[str, ...] = ()
    """What was wrong with the calm run's signals, even where the arithmetic agreed."""
    lost_percent: dict[str, float] = field(default_factory=dict)
    """By channel: in gaps, before the first sample and after the last."""
    mirror_notes: tuple[str, ...] = ()
    """What the mirrors of a project's own kernels can and cannot show."""

    @property
    def healthy(self) -> bool:
        """Say whether every channel gave samples, lost none and found beats."""
        return not self.findings

    @property
    def samples(self) -> int:
        """Count the samples of all channels."""
        return sum(report.samples for report in self.channels.values())

    @property
    def gaps(self) -> int:
        """Count the gaps of all channels."""
        return sum(len(report.gaps_s) for report in self.channels.values())

    @property
    def beats(self) -> int:
        """Count the heartbeats, on the ECG if there is one."""
        return next((len(report.beats) for report in self.channels.values()), 0)

    @property
    def heart_rate_bpm(self) -> float | None:
        """Give the mean heart rate, on the ECG if there is one."""
        return next((report.heart_rate_bpm for report in self.channels.values()), None)
