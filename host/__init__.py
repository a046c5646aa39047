"""PPG and ECG on small boards, proved bit-exact against the host."""

from .beats import Beats
from .errors import InputError
from .recording import Channel, Recording

__all__ = ["Beats", "Channel", "InputError", "Recording"]
