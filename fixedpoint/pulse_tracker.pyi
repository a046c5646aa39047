from .kernel import Kernel

class PulseTracker(Kernel):
    def __init__(self, rate_hz: int, noise_gain: int, factor: int, delay: int) -> None: ...
