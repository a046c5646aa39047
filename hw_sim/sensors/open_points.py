"""Behaviour that the datasheets leave open."""

from dataclasses import dataclass

from ..checks import within


@dataclass(frozen=True, kw_only=True)
class OpenPoints:
    """A switch for each doubt. A sound driver works whichever way they are set."""

    empty_read_raises: bool = False
    """Reading an empty FIFO raises `EmptyFifoError` instead of repeating the last sample."""
    rollover_counts_overflow: bool = True
    """A sample overwritten under rollover counts in OVF_COUNTER."""
    fifo_read_clears_almost_full: bool = True
    """Reading FIFO_DATA clears A_FULL on the MAX30102, as it does on the MAX30100."""
    almost_full_repeats: bool = True
    """A_FULL is raised by every sample at or above the level, not only on reaching it."""
    split_sample_resumes: bool = True
    """A sample that was read in part goes on in the next transfer instead of starting again."""
    mode_change_clamps_rate: bool = True
    """A change of mode lowers a rate that the new mode does not allow."""
    temp_enable_clears_early: bool = True
    """TEMP_EN reads 0 at once, long before the conversion ends."""
    flags_need_enable: bool = True
    """The MAX30102 raises a status flag only if its interrupt is enabled."""
    junk_in_unused_bits: bool = False
    """Bits 23:18 of the MAX30102's words are ones instead of zeros."""
    reset_raises_power_ready: bool = False
    """A soft reset of the MAX30100 raises PWR_RDY."""
    reset_us: int = 1000
    """How long a soft reset takes. Writes are ignored meanwhile."""
    rollover_moves_read_pointer: bool = True
    """If not, the write pointer passes the read pointer, and a FIFO's worth is lost at once."""
    settling_us: int = 8000
    """The time constant with which the counts follow a start, or a new current or range."""
    shot_noise: float = 1
    """Scales the noise that grows with the square root of the light."""

    def __post_init__(self) -> None:
        within("reset_us", self.reset_us, 0, 1e9)
        within("settling_us", self.settling_us, 0, 1e7)
        within("shot_noise", self.shot_noise, 0, 1000)
