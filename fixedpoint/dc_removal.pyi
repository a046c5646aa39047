from .kernel import Kernel

class DcRemoval(Kernel):
    def __init__(self, shift: int) -> None: ...
