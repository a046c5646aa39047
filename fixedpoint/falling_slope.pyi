from .kernel import Kernel

class FallingSlope(Kernel):
    def __init__(self, factor: int) -> None: ...
