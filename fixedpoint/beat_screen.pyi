from .kernel import Kernel

class BeatScreen(Kernel):
    def __init__(self) -> None: ...
