"""Among the samples, tell a message from a line that stands where a sample should."""

import re

_WORD = re.compile(
    r"(?<![^\W\d_])(?!(?:nan|null|none|inf|ovf)\b)[^\W\d_]{3}|^\s*[A-Za-z]{1,2} ?[=:]",
    re.IGNORECASE,
)
_NO_SIGNAL = re.compile(r"leads?[ _-]?off|no finger|electrodes? (?:off|disconnected)", re.I)
_RULE = ("#", "--", "==", "**", "//", "```", "[", "]", "{", "}")


class Messages:
    """Counts the lines that are passed over."""

    def __init__(self) -> None:
        self.count = 0
        self._in_loss = False

    def saw_sample(self) -> None:
        """Note a line that held numbers."""
        self._in_loss = False

    def is_loss(self, line: str) -> bool:
        """Judge a line without samples: garbled, it is a lost one; words are a message."""
        start = line[:1000].strip()
        is_message = _WORD.search(start) or (start.startswith(_RULE) and not start.startswith("#N"))
        if _NO_SIGNAL.search(start) and not re.search(r"\d", start):
            # A sketch may print this in place of each sample, or once, or beside each.
            is_message, self._in_loss = not self._in_loss, True
        self.count += bool(is_message)
        return not is_message
