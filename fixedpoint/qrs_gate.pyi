from .kernel import Kernel

class QrsGate(Kernel):
    def __init__(self, rate_hz: int, stride: int, delay: int) -> None: ...
