"""Work out from its first lines how a table of samples is laid out."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import median

from . import names
from .cells import is_clock, is_number, split_cells
from .tables import MISSING, uses_decimal_comma

_LINES_JUDGED = 300
_MAX_TITLE_WORDS = 5
_MAX_TITLE_LENGTH = 80
_TITLE_WITH_UNIT = re.compile(r"'[^']*'|\"[^\"]*\"|\S+(?: [(\[][^\s)\]]*[)\]])?")


@dataclass(frozen=True)
class Layout:
    """Where the numbers are. Columns that hold text are not in `titles`."""

    separator: str | None
    decimal_comma: bool
    width: int
    titles: dict[int, str]
    clocks: frozenset[int]
    first_line: int
    unread: tuple[str, ...]
    """Titles that promise a signal or a time over a column of text."""


def find_layout(lines: list[str]) -> Layout | None:
    """Give None if the lines hold no numbers."""
    judged = _spread([line for line in lines if re.search(r"\d", line)])
    separator = _separator(judged, lines)
    rows = [row for line in judged if any(map(is_number, row := split_cells(line, separator)))]
    if not rows:
        return None
    width = Counter(map(len, reversed(rows[:-1] or rows))).most_common(1)[0][0]
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    clocks = frozenset(i for i, cells in enumerate(columns) if _share(cells, clock=True) > 0.5)
    used = [i for i, cells in enumerate(columns) if i in clocks or _share(cells) >= 0.5]
    first_line = next(
        (i for i, line in enumerate(lines) if _is_data(split_cells(line, separator), used)), None
    )
    if first_line is None or not used:
        return None
    numbers = [cell for i in used if i not in clocks for cell in columns[i]]
    header, first_line = _header(lines[:first_line], separator, used, width)
    titles = {i: header[i] for i in used}
    unread = tuple(title for i, title in enumerate(header) if i not in titles and _is_known(title))
    return Layout(separator, has_decimal_comma(numbers), width, titles, clocks, first_line, unread)


def has_decimal_comma(cells: list[str]) -> bool:
    """Tell the decimal mark. Among values like 987, both 1,012 and 1.012 are thousands."""
    if (clear := uses_decimal_comma(cells)) is not None:
        return clear
    has_comma = any("," in cell for cell in cells)
    plain = [len(cell) for cell in cells if cell.isdecimal()]
    leads = [len(cell) - len(",000") for cell in cells if "," in cell or "." in cell]
    grouped = bool(plain and leads) and median(plain) == max(plain) == 3 and min(leads) == 1
    return has_comma != grouped


def _spread(lines: list[str]) -> list[str]:
    return lines[:: len(lines) // _LINES_JUDGED + 1]


def _share(cells: tuple[str, ...], clock: bool = False) -> float:
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    if not filled:
        return 0.0 if clock or not any(cells) else 1.0
    return sum(map(is_clock if clock else is_number, filled)) / len(filled)


def _separator(judged: list[str], lines: list[str]) -> str | None:
    for separator in "\t;|":
        if 2 * sum(separator in line.strip() for line in judged) > len(judged):
            padded = separator == "\t" and any("\t\t" in line or " \t" in line for line in judged)
            ragged = len({line.count("\t") for line in judged[len(judged) // 2 : -1]}) > 1
            return None if padded and ragged else separator
    by_comma, by_space = (_readable(judged, separator) for separator in (",", None))
    if by_comma != by_space:
        return "," if by_comma > by_space else None
    return "," if _commas_separate(judged, lines) else None


def _readable(lines: list[str], separator: str | None) -> float:
    """Sum over the lines the share of filled cells that can be read."""
    total = 0.0
    for line in lines:
        cells = [cell for cell in split_cells(line, separator) if cell][:_LINES_JUDGED]
        if numbers := sum(map(is_number, cells)):
            total += (numbers + sum(map(is_clock, cells))) / len(cells)
    return total


def _commas_separate(judged: list[str], lines: list[str]) -> bool:
    """Settle lines like '512,498', which are two integers or one decimal."""
    rows = [line.strip() for line in judged if is_number(line.strip())]
    pairs = [row.split(",") for row in rows if "," in row]
    if len(pairs) <= 0.9 * len(rows):
        return False
    if any(len(pair) > 2 or "." in pair[0] for pair in pairs):
        return not any(re.match(r"0\d", pair[-1]) for pair in pairs)
    if any(whole == "-0" or re.match(r"0\d", fraction) for whole, fraction in pairs):
        return False
    first = next(i for i, line in enumerate(lines) if is_number(line.strip()))
    header = lines[first - 1] if first else ""
    if _is_known(header) or re.fullmatch(r"\w+,\w+", header):
        return "," in header
    return max(len(whole.lstrip("-")) for whole, _ in pairs) > 1


def _is_data(cells: list[str], used: list[int]) -> bool:
    if not used or len(cells) <= used[-1]:
        return False
    filled = [cells[i] for i in used if cells[i].casefold() not in MISSING]
    if not filled:
        return any(cells[i].casefold() == "nan" for i in used)
    return all(is_number(cell) or is_clock(cell) for cell in filled)


def _is_known(title: str) -> bool:
    return bool(names.signal_of(title)) or names.is_time(title) or names.is_interval(title)


def _header(
    above: list[str], separator: str | None, used: list[int], width: int
) -> tuple[list[str], int]:
    """Pick the header out of titles and banners. Give its titles and the first line of samples."""
    rows = {}
    for at, line in enumerate(above):
        cells = _header_cells(line, separator, width)
        if len(cells) > used[-1] and not any(cells[width:]):
            titles = [cells[i] for i in used]
            if all(map(_is_title, titles)) and titles.count("") <= (len(titles) > 1):
                rows[at] = cells
    if not rows:
        return [""] * width, len(above)
    *earlier, last = rows
    if earlier and names.are_units(rows[last]):
        pairs = zip(rows[earlier[-1]], (unit.strip("()[]") for unit in rows[last]), strict=False)
        return [f"{name} ({unit})" if unit else name for name, unit in pairs], len(above)
    known = [at for at, cells in rows.items() if any(map(_is_known, cells))]
    # Under a sure header, a damaged first row still holds its place in time.
    return (rows[known[-1]], known[-1] + 1) if known else (rows[last], len(above))


def _header_cells(line: str, separator: str | None, width: int) -> list[str]:
    line = re.sub(r"^\s*(#(?![,;\t])|%|//) *", "", line)
    if separator or width == 1:
        return split_cells(line, separator or "\t")
    return [cell.strip("'\"") for cell in _TITLE_WITH_UNIT.findall(line)]


def _is_title(cell: str) -> bool:
    is_short = len(cell) <= _MAX_TITLE_LENGTH and len(cell.split()) <= _MAX_TITLE_WORDS
    return is_short and not cell.endswith(("...", "!", "="))
