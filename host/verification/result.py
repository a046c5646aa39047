"""What a verification found."""

from dataclasses import dataclass, field

from ..arrays import Words
from ..beats import Beats
from ..comparison.distance import Distance
from ..link.readings import Readings

NOT_A_STAGE = ""
_OUTSIDE_KERNELS = {
    "chain": "The board's {channel} chain has another number of stages than the host's.",
    "events": "The {channel} kernels agree, but the block that starts at sample {sample} "
    "reports other events than they gave.",
}


@dataclass(frozen=True)
class Mismatch:
    """The first difference between board and host."""

    channel: str
    stage: str
    kernel: str
    """With an empty `stage`, this is "chain" or "events": the fault lies outside the kernels."""
    sample: int
    """The input sample that completed the output; without values, the start of its block."""
    firmware_value: int | None = None
    host_value: int | None = None

    def __str__(self) -> str:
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
class ChannelReport:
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


@dataclass(frozen=True, eq=False)
class Verification:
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
