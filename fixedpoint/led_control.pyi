from .kernel import Kernel

class LedControl(Kernel):
    def __init__(self, fs_hz: int, dark: int) -> None: ...
