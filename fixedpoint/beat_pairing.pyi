from .kernel import Kernel

class BeatPairing(Kernel):
    def __init__(self) -> None: ...
