from .kernel import Kernel

class QrsBeats(Kernel):
    def __init__(self, hold: int, stride: int, delay: int) -> None: ...
