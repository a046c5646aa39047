from .kernel import Kernel

class Decimate(Kernel):
    def __init__(self, first: int, second: int, factor: int, shift: int) -> None: ...
