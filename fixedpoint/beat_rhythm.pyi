from .kernel import Kernel

class BeatRhythm(Kernel):
    def __init__(self, fs_hz: int, stride: int) -> None: ...
