"""The colours of the plots, which are also the live page's."""

CARD = "#131922"
INK = "#e8edf4"
MUTED = "#97a4b7"
RULE = "#222c3b"
ACCENT = "#62b6ff"
GOOD = "#3ddc97"
AMBER = "#ffc45e"
BAD = "#ff7a85"
VIOLET = "#b79cff"

SIGNALS = {"ecg": GOOD, "ppg": VIOLET, "pressure": AMBER}
CLASSES = {"N": ACCENT, "S": AMBER, "V": BAD, "F": VIOLET, "Q": MUTED}
