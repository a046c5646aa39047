from .kernel import Kernel

class Square(Kernel):
    def __init__(self, shift: int) -> None: ...
