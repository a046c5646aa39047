from .kernel import Kernel

class BeatIntervals(Kernel):
    def __init__(self, fs_hz: int, stride: int) -> None: ...
