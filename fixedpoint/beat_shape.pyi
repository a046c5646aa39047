from .kernel import Kernel

class BeatShape(Kernel):
    def __init__(self, fs_hz: int, stride: int, delay: int) -> None: ...
