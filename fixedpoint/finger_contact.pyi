from .kernel import Kernel

class FingerContact(Kernel):
    def __init__(self, fs_hz: int, dark: int, clipped: int) -> None: ...
