from .kernel import Kernel

class Fir(Kernel):
    def __init__(self, shift: int, *taps: int) -> None: ...
