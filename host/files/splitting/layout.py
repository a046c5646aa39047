"""Work out from its first lines how a table of samples is laid out."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

from .. import names
from ..cells import are_two_integers, is_clock, is_list_text, is_number, split_cells
from ..tables import MISSING, uses_decimal_comma

_LINES_JUDGED = 300
_MAX_TITLE_WORDS = 5
_MAX_TITLE_LENGTH = 80
_ANNOUNCING = names.vocabulary(
    "ready success ok done start started starting begin init initializing initialized setup "
    "connected found hello place please test log recording exported export"
)
_BY_COLONS = re.compile(r"[\d.]+(?: ?: ?-?[\d.]+){1,8} *")
_TITLE_WITH_UNIT = re.compile(r"'[^']*'|\"[^\"]*\"|\S+(?: [(\[][^\s)\]]*[)\]])?")


@dataclass(frozen=True)
class Layout:
    """Where the numbers are. Columns that hold text are not in `titles`."""

    separator: str | None
    decimal_comma: bool
    width: int
    fewest_cells: int
    """Cells after these may be left off a row."""
    header: list[str]
    """Every column's title, or empty strings."""
    titles: dict[int, str]
    clocks: frozenset[int]
    lists: frozenset[int]
    """Columns whose cells hold several numbers."""
    first_line: int

    @property
    def has_header(self) -> bool:
        return any(self.header)

    @property
    def unread(self) -> list[str]:
        """Titles that promise a signal or a time over a column of text."""
        return [t for i, t in enumerate(self.header) if i not in self.titles and names.is_known(t)]


def find_layout(lines: list[str]) -> Layout | None:
    """Give None if the lines hold no numbers."""
    judged = _spread([line for line in lines if re.search(r"\d", line)])
    separator = _separator(judged, lines)
    rows = [row for line in judged if any(map(_holds_numbers, row := split_cells(line, separator)))]
    if not rows:
        return None
    width = Counter(map(len, reversed(rows[:-1] or rows))).most_common(1)[0][0]
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    clocks = frozenset(i for i, cells in enumerate(columns) if _share(cells, is_clock) > 0.5)
    lists = frozenset(i for i, cells in enumerate(columns) if width > 1 and _are_lists(cells))
    used = [i for i, cells in enumerate(columns) if i in clocks | lists or _is_numeric(cells)]
    # Where lines hold any number of values, the first may be a short one.
    needed = used if 2 * len(columns[0]) > len(rows) else used[:2]
    first_line = next(
        (i for i, line in enumerate(lines) if _is_data(split_cells(line, separator), needed)), None
    )
    if first_line is None or not used:
        return None
    numbers = [list(columns[i]) for i in used if i not in clocks | lists]
    header, first_line = _header(lines[:first_line], separator, used, width)
    fewest = used[-1] + 1
    if (
        separator
        and len(header) > width
        and any(len(line.split(separator)) > width for line in lines[first_line:])
    ):
        # Some rows carry more, such as the interval at each beat.
        used, width = [*used, *range(width, len(header))], len(header)
    titles = {i: header[i] for i in used}
    comma = uses_decimal_comma([cell for cells in numbers for cell in cells])
    comma = any(map(has_decimal_comma, numbers)) if comma is None else comma
    return Layout(separator, comma, width, fewest, header, titles, clocks, lists, first_line)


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


def _holds_numbers(cell: str) -> bool:
    return is_number(cell) or (cell[:1] == "[" and is_list_text(cell))


def _share(cells: tuple[str, ...], fits: Callable[[str], bool]) -> float:
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    return sum(map(fits, filled)) / len(filled) if filled else 0.0


def _is_numeric(cells: tuple[str, ...]) -> bool:
    only_missing = any(cells) and all(cell.casefold() in MISSING for cell in cells)
    return only_missing or _share(cells, is_number) >= 0.5


def _are_lists(cells: tuple[str, ...]) -> bool:
    """Among values like 833, the cell '833 820' is two of them."""
    if any(re.match(r"\d+([-.])\d+\1\d+", cell) for cell in cells[:20]):
        return False
    lists = set(filter(is_list_text, cells))
    if any(re.fullmatch(r"\d{3}", cell) for cell in cells):
        lists |= {cell for cell in cells if re.fullmatch(r"\d{3} \d{3}", cell)}
    return len(lists) > max(2, 0.02 * len(cells))


def _separator(judged: list[str], lines: list[str]) -> str | None:
    if _header_shows_commas(judged, lines):
        return ","
    for separator in "\t;|":
        if 2 * sum(separator in line.strip() for line in judged) > len(judged):
            padded = separator == "\t" and any("\t\t" in line or " \t" in line for line in judged)
            ragged = len({line.count("\t") for line in judged[len(judged) // 2 : -1]}) > 1
            return None if padded and ragged else separator
    if 2 * sum(bool(_BY_COLONS.fullmatch(line)) and not is_clock(line) for line in judged) > len(
        judged
    ):
        return ":"
    by_comma, by_space = (_readable(judged, separator) for separator in (",", None))
    if by_comma != by_space:
        return "," if by_comma > by_space else None
    return "," if _commas_separate(judged, lines) else None


def _header_shows_commas(judged: list[str], lines: list[str]) -> bool:
    """In '1000,1;2;3' under 'time,samples', the other separator is inside a cell."""
    counts = {line.count(",") for line in judged[len(judged) // 2 : -1]}
    headers = (line for line in lines[:20] if re.fullmatch(r"[^\d;|\t]+,[^\d;|\t]+", line))
    return any(
        counts == {line.count(",")} and names.is_time(line.partition(",")[0]) for line in headers
    )


def _readable(lines: list[str], separator: str | None) -> float:
    """Sum over the lines the share of filled cells that can be read."""
    total = 0.0
    for line in lines:
        cells = [cell for cell in split_cells(line, separator) if cell][:_LINES_JUDGED]
        if numbers := sum(map(_holds_numbers, cells)):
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
    if names.is_known(header) or re.fullmatch(r"\w+,\w+", header):
        return "," in header
    return are_two_integers([row for row in rows if "," in row])


def _is_data(cells: list[str], used: list[int]) -> bool:
    if not used or len(cells) <= used[-1]:
        return False
    filled = [cells[i] for i in used if cells[i].casefold() not in MISSING]
    if not filled:
        return any(cells[i].casefold() == "nan" for i in used)
    return all(
        is_number(cell) or is_clock(cell) or (len(used) > 1 and is_list_text(cell))
        for cell in filled
    )


def _header(
    above: list[str], separator: str | None, used: list[int], width: int
) -> tuple[list[str], int]:
    """Pick the header out of titles and banners. Give its titles and the first line of samples."""
    rows = {}
    for at, line in enumerate(above):
        cells = _header_cells(line, separator, width)
        while len(cells) > width and not cells[-1]:
            cells.pop()
        sure = separator and sum(map(names.is_known, cells)) > (len(cells) > width)
        if sure and 1 < len(cells) <= used[-1] and width > 2 * len(cells):
            # A packet's samples may share the last title.
            cells += cells[-1:] * (width - len(cells))
        if len(cells) > used[-1] and (sure or len(cells) <= width) and not _is_remark(cells):
            titles = [cells[i] for i in used]
            if all(map(_is_title, titles)) and titles.count("") <= (len(titles) > 1):
                rows[at] = [*cells, *[""] * (width - len(cells))]
    if not rows:
        return [""] * width, len(above)
    *earlier, last = rows
    if earlier and names.are_units(rows[last]):
        pairs = zip(rows[earlier[-1]], (unit.strip("()[]") for unit in rows[last]), strict=False)
        return [f"{name} ({unit})" if unit else name for name, unit in pairs], len(above)
    known = [at for at, cells in rows.items() if any(map(names.is_known, cells))]
    # Under a sure header, a damaged first row still holds its place in time.
    return (rows[known[-1]], known[-1] + 1) if known else (rows[last], len(above))


def _header_cells(line: str, separator: str | None, width: int) -> list[str]:
    line = re.sub(r"^\s*(#(?![,;\t])|%|//) *", "", line)
    if separator or width == 1:
        return split_cells(line, separator or "\t")
    return [cell.strip("'\"") for cell in _TITLE_WITH_UNIT.findall(line)]


def _is_remark(cells: list[str]) -> bool:
    """Tell a line such as 'Range=  10 V' or 'Sensor ready' from a row of titles."""
    if (
        "=" in cells[0]
        or ": " in cells[0]
        or (cells[0].endswith(":") and not cells[-1].endswith(":"))
    ):
        return True
    # Above a single column, 'Recorded Date,2024-03-01' is a fact and its value.
    if len(cells) == 1 and (fact := re.match(r"([^,(\[]+),(.*)", cells[0])):
        return not (names.is_known(fact[1]) and names.are_units([fact[2].strip()]))
    words = names.words(" ".join(cells))
    if any(map(names.is_known, cells)):
        return len(cells) == 1 and not _ANNOUNCING.isdisjoint(words) and len(words) > 3
    return not _ANNOUNCING.isdisjoint(words) or (len(cells) == 1 and len(words) > 2)


def _is_title(cell: str) -> bool:
    is_short = len(cell) <= _MAX_TITLE_LENGTH and len(cell.split()) <= _MAX_TITLE_WORDS
    return is_short and not cell.endswith(("...", "!", "="))
