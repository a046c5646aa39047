from .kernel import Kernel

class Curvature(Kernel):
    def __init__(self, lag: int) -> None: ...
