from .kernel import Kernel

class QrsPicker(Kernel):
    def __init__(self, rate_hz: int, span: int, thorough: int = 0) -> None: ...
