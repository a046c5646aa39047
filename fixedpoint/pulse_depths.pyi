from .kernel import Kernel

class PulseDepths(Kernel):
    def __init__(self, group: int, dark: int, clipped: int) -> None: ...
