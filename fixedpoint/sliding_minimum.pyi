from .kernel import Kernel

class SlidingMinimum(Kernel):
    def __init__(self, before: int, after: int, delay: int) -> None: ...
