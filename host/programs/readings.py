"""Pick beats, rates and SpO2 out of what a program printed."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .result import Line, Series

_NUMBER = r"-?\d+(?:\.\d+)?|\bnan\b|\binf\b|\bovf\b"
# A label may have its unit after it, as in "HR (bpm): 72" and '"bpm": 72'.
_IS = rf"(?:\s*[(\[](?:bpm|%)[)\]])?[\"']?\s*(?:[:=]|is\b)?\s*({_NUMBER})"
# Of each kind, the first form that the program prints at all is taken throughout.
_USUAL_FORMS = {
    "beat": (r"^B:1$", r"^\W*(?:heart ?)?(?:beat|pulse)(?: detected)?(?:\W*$| at (?P<ms>\d+) ms)"),
    "rate": (
        rf"\b(?:avg|average)[ ._]*(?:bpm|hr|heart[ _]?rate){_IS}",
        rf"\b(?:heart|pulse)[ _-]?rate{_IS}",
        rf"\b(?:hr|bpm|pr|pulse)[\"']?\s*(?=[:=(\[]){_IS}",
        rf"({_NUMBER})\s*bpm\b",
        rf"^H:({_NUMBER})$",
        rf"\b(?:hr|bpm){_IS}",
    ),
    "spo2": (rf"\bs[pa][o0][2₂]{_IS}", rf"\boxygen(?: saturation)?{_IS}", rf"^O:({_NUMBER})$"),
}
_INVALID = {
    "rate": re.compile(r"(?i)\bHR_?valid\W+0|\bno finger|not enough data"),
    "spo2": re.compile(r"(?i)\bSPO2_?valid\W+0|\bno finger"),
}


@dataclass(frozen=True)
class Readings:
    """None where nothing of a kind was printed."""

    beats_s: Floats | None = None
    rates_bpm: Series | None = None
    spo2_percent: Series | None = None


class Patterns:
    """The user's regular expressions, or else the forms of the well-known examples."""

    def __init__(self, beat: str | None, rate: str | None, spo2: str | None) -> None:
        given = {"beat": beat, "rate": rate, "spo2": spo2}
        self._own = {
            kind: _compiled(kind, text) for kind, text in given.items() if text is not None
        }

    def read(self, lines: Sequence[Line]) -> Readings:
        """Find the readings."""
        beats_s = None
        if pattern := self._pattern("beat", lines):
            found = ((line, pattern.search(line.text)) for line in lines)
            beats_s = np.sort([_beat_time_s(line, match) for line, match in found if match])
        return Readings(beats_s, self._series("rate", lines), self._series("spo2", lines))

    def unmatched(self, lines: Sequence[Line]) -> list[str]:
        """Give a sentence for each of the user's patterns that no line has."""
        missing = (kind for kind in self._own if not self._pattern(kind, lines))
        return [f"No line matches --{kind}-pattern." for kind in missing]

    def _pattern(self, kind: str, lines: Sequence[Line]) -> re.Pattern[str] | None:
        usual = [re.compile(form, re.IGNORECASE) for form in _USUAL_FORMS[kind]]
        choices = [self._own[kind]] if kind in self._own else usual
        texts = dict.fromkeys(line.text for line in lines)
        return next((each for each in choices if any(map(each.search, texts))), None)

    def _series(self, kind: str, lines: Sequence[Line]) -> Series | None:
        if not (pattern := self._pattern(kind, lines)):
            return None
        rows = []
        for line in lines:
            if kind not in self._own and _INVALID[kind].search(line.text):
                rows.append((line.time_s, math.nan))
            elif match := pattern.search(line.text):
                rows.append((line.time_s, _reading(match)))
        return Series(*np.array(rows).T)


def _compiled(kind: str, text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(
            f"--{kind}-pattern is no regular expression ({error}); write one such as "
            r"'BPM=([\d.]+)'."
        ) from error


def _reading(match: re.Match[str]) -> float:
    """Take the first group, or else the last number in the match. Zero or less is no reading."""
    text = next((group for group in match.groups() if group is not None), match[0])
    numbers = re.findall(r"-?\d+(?:[.,]\d+)?", text)
    value = float(numbers[-1].replace(",", ".")) if numbers else math.nan
    return value if 0 < value < math.inf else math.nan


def _beat_time_s(line: Line, match: re.Match[str]) -> float:
    own_ms = match.groupdict().get("ms") or ""
    return float(own_ms) / 1000 if re.fullmatch(r"\d{1,9}(\.\d*)?", own_ms) else line.time_s
