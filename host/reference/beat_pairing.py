"""Float twin of the pairing of R peaks and pulses."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..firmware.chains import timing_default as lane
from .beat_clock import DOUBTFUL_TIME, TURN_US

_R_PEAK = lane.BEAT + lane.ECG_BLOCK
_PULSE = lane.BEAT + lane.PPG_BLOCK


@dataclass
class _Beat:
    tag: float
    time_us: float
    doubtful: bool
    paired: bool = False

    def delay_us(self, other: "_Beat") -> float:
        """Give the time from the R peak to the pulse, whichever of the two this is."""
        return (other.time_us - self.time_us) * (other.tag - self.tag)


def beat_pairing(samples: Floats) -> Floats:
    """Report each pair as the kernel does, with its arrival time not rounded."""
    output = np.zeros_like(samples)
    recent: deque[_Beat] = deque(maxlen=32)
    now_us = previous_us = 0.0
    for i, word in enumerate(samples.tolist()):
        tag, value = divmod(word % DOUBTFUL_TIME, TURN_US)
        time_us = now_us + (value - now_us + TURN_US / 2) % TURN_US - TURN_US / 2
        if tag == lane.CLOCK:
            now_us = time_us
        if tag not in (_R_PEAK, _PULSE):
            continue
        beat = _Beat(tag, time_us, word >= DOUBTFUL_TIME)
        fitting = (other for other in recent if 150e3 <= beat.delay_us(other) <= 750e3)
        partner = min(fitting, key=beat.delay_us, default=None)
        recent.append(beat)
        if partner and not partner.paired:
            beat.paired = partner.paired = True
            arrival_us = beat.delay_us(partner)
            jumped = previous_us > 0 and abs(arrival_us - previous_us) > 100e3
            doubtful = jumped or beat.doubtful or partner.doubtful
            age_ms = min((now_us - min(time_us, partner.time_us)) // 1000, 2**14 - 1)
            output[i] = 2**29 + doubtful * 2**28 + age_ms * 2**14 + arrival_us / 100
            previous_us = arrival_us
    return output
