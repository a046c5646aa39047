from .kernel import Kernel

class PanTompkins(Kernel):
    def __init__(self, fs_hz: int, refractory: int, t_wave: int, delay: int) -> None: ...
