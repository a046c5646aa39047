from .kernel import Kernel

class BeatClock(Kernel):
    def __init__(self, channel: int, fs_hz: int) -> None: ...
