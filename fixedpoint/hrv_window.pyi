from .kernel import Kernel

class HrvWindow(Kernel):
    def __init__(self, fs_hz: int, length: int) -> None: ...
