from .kernel import Kernel

class Oximeter(Kernel):
    def __init__(self, stride: int, a: int, b: int, c: int) -> None: ...
