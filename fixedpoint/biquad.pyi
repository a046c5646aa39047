from .kernel import Kernel

class Biquad(Kernel):
    def __init__(self, b0: int, b1: int, b2: int, a1: int, a2: int) -> None: ...
