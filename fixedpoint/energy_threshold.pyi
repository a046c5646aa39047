from .kernel import Kernel

class EnergyThreshold(Kernel):
    def __init__(self, fs_hz: int, refractory: int, delay: int) -> None: ...
