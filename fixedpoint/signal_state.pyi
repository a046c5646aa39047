from .kernel import Kernel

class SignalState(Kernel):
    def __init__(self, is_ecg: int, fs_hz: int, stride: int, dark: int, saturated: int) -> None: ...
