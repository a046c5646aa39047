from .kernel import Kernel

class PulsePicker(Kernel):
    def __init__(self, rate_hz: int, factor: int, delay: int) -> None: ...
