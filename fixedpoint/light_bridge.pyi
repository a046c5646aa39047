from .kernel import Kernel

class LightBridge(Kernel):
    def __init__(self, fs_hz: int, dark: int, clipped: int) -> None: ...
