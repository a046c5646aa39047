from .kernel import Kernel

class BeatNetwork(Kernel):
    def __init__(self, stride: int, *weights: int) -> None: ...
