from .kernel import Kernel

class PulsePicker(Kernel):
    def __init__(self, rate_hz: int, smoothing: int, factor: int, delay: int) -> None: ...
