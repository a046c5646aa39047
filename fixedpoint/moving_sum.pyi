from .kernel import Kernel

class MovingSum(Kernel):
    def __init__(self, length: int, shift: int) -> None: ...
