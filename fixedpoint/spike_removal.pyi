from .kernel import Kernel

class SpikeRemoval(Kernel):
    def __init__(self) -> None: ...
