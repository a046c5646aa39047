from .kernel import Kernel

class MeanRemoval(Kernel):
    def __init__(self, length: int, delay: int, shift: int) -> None: ...
