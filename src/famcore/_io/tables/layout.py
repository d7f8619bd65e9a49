"""Finds the separator, the column names and the first data row of a text table."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from famcore._errors import InputError
from famcore._io import limits
from famcore._io.tables.cells import MISSING, is_number
from famcore._io.tables.names import MEANING, find_triples, site_of, split_unit, words_of
from famcore._io.tables.stamps import is_stamp
from famcore._io.tables.streams import decode
from famcore._io.tables.table import HEAD_ROWS, NoMotionError
from famcore._io.units import find_unit

# In order of trust: a comma may be a decimal mark, and a space may be anything.
_SEPARATORS = "\t;,| "
_COMMENT = re.compile(r"^\s*(#+|%+|//)\s*")
_HEADER_MARK = re.compile(r"\W*(headers?|columns|fields|format)\W*", re.IGNORECASE)
_STEADY_ROWS = 8
_MOST_UNIT_ROWS = 3


@dataclass(frozen=True)
class Layout:
    separator: str
    titles: str
    names: list[str]
    """One for each column, and all empty if the table names none."""
    rows: list[list[str]]
    """The first data rows."""
    data_offset: int
    """Bytes before the first data row."""


def split_cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _is_data(cells: list[str]) -> bool:
    return sum(is_number(cell) or is_stamp(cell) for cell in cells[:300]) >= 3


def _find_separator(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([\t;,| ])"?[\t;,]*', lines[0], re.IGNORECASE):
        # A spreadsheet may have saved the file again with another separator.
        separators = declared[1] + _SEPARATORS
    else:
        separators = _SEPARATORS
    tried = lines[:: max(len(lines) // 40, 1)] + lines[-5:]
    scores = [sum(_is_data(split_cells(line, mark)) for line in tried) for mark in separators]
    if not any(scores):
        scores = [sum(line.count(mark) for line in tried) for mark in separators]
    return next(
        mark for mark, score in zip(separators, scores, strict=True) if 2 * score >= max(scores)
    )


def _first_steady_row(rows: list[list[str]]) -> int | None:
    """Where the data is under way: titles may hold a few rows of numbers too."""
    runs: list[list[int]] = [[]]
    for index, cells in enumerate(rows):
        if _is_data(cells):
            runs[-1].append(index)
            if len(runs[-1]) == _STEADY_ROWS:
                break
        elif any(cells) and not any(map(is_number, cells)):
            runs.append([])
    longest = max(runs, key=len)
    return longest[0] if longest else None


def _is_text(cells: list[str]) -> bool:
    return any(cells) and not any(is_number(cell) or is_stamp(cell) for cell in cells)


def _find_header(rows: list[list[str]], steady: int, width: int) -> int | None:
    above = [index for index in range(steady) if _is_text(rows[index])][-_MOST_UNIT_ROWS - 1 :]
    for index in reversed(above):
        if find_triples(rows[index]):
            return index
    for index in reversed(above):
        filled = [cell for cell in rows[index] if cell]
        units = sum(cell in MISSING or bool(_unit_in(cell)) for cell in filled)
        if len(filled) >= max(3, width - 1) and 2 * units < len(filled):
            return index
    return None


def _unit_in(cell: str) -> str:
    unit = re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell[:40])
    return (
        unit if find_unit(unit) or unit.lower() in ("lsb", "counts", "no_units", "no units") else ""
    )


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Adds the row above, where each cell stands over the columns up to the next one."""
    repeated = any(triple.repeated for triple in find_triples(names))
    if not any(above[1:]) or (len(above) < len(names) - 2 and not repeated):
        return names
    groups = above + [""] * len(names)
    for index in range(1, len(groups)):
        groups[index] = groups[index] or groups[index - 1]
    return [
        f"{split_unit(group)[0]} {name} {_bracketed(split_unit(group)[1])}".strip()
        if repeated or not name or _names_a_sensor(group)
        else name
        for name, group in zip(names, groups, strict=False)
    ]


def _bracketed(unit: str) -> str:
    return f"({unit})" if unit else ""


def _names_a_sensor(group: str) -> bool:
    words = words_of(split_unit(group)[0])
    return bool(site_of(words)) or any(MEANING.get(word) in ("acc", "gyr", "mag") for word in words)


def _names(rows: list[list[str]], header: int, first: int) -> list[str]:
    names = _with_groups(rows[header], rows[header - 1] if header else [])
    for units in rows[header + 1 : first]:
        pairs = zip_longest(names, map(_unit_in, units[: len(names)]), fillvalue="")
        names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
    return names


def _filled_width(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if is_number(cell)), default=0)


def _fit_names(name: str, names: list[str], data: list[list[str]], separator: str) -> list[str]:
    width = Counter(map(len, data)).most_common(1)[0][0]
    numbers = Counter(map(_filled_width, data)).most_common(1)[0][0]
    if separator == " " and names and width == len(names) + 1 and is_stamp(" ".join(data[0][:2])):
        names = ["date", *names]
    if len(names) == width + 1 and _HEADER_MARK.fullmatch(names[0]):
        names = names[1:]
    if names and (numbers > len(names) or (separator == " " and width != len(names))):
        raise InputError(
            f"{name}: there are {len(names)} column names but {width} cells in a row; name every "
            "column, and do not use the separator inside numbers or names"
        )
    return (names + [""] * width)[:width]


def _split_rows(name: str, lines: list[str], separator: str) -> list[list[str]]:
    rows = []
    for line in lines:
        text = _COMMENT.sub("", line)
        if separator == " ":
            text = re.sub(r" ([(\[])", r"\1", text)
        cells = split_cells(text, separator)
        if len(cells) > limits.MAX_COLUMNS:
            raise InputError(
                f"{name}: it has {len(cells):,} columns, over the limit of "
                f"{limits.MAX_COLUMNS:,}; a table needs one sample a row"
            )
        commented_out = _COMMENT.match(line) and line[:2] not in ("#N", "#D", "#V", "#R")
        rows.append([line] if commented_out and _is_data(cells) else cells)
    return rows


def find_layout(name: str, start: bytes) -> Layout:
    """`start` is the first chunk of the file."""
    # Wide rows tell as much from fewer of them.
    head = start[: 2 * limits.MAX_LINE_BYTES].splitlines(keepends=True)
    head = head[: -1 if len(start) > 2 * limits.MAX_LINE_BYTES else None]
    ends = list(accumulate(map(len, head), initial=0))
    kept = [index for index, line in enumerate(head) if line.strip()]
    if not kept:
        raise NoMotionError(f"{name}: the file is empty")
    for count in (HEAD_ROWS + 20, limits.MAX_TITLE_LINES + HEAD_ROWS):
        lines = [decode(head[index].rstrip(b"\r\n")) for index in kept[:count]]
        separator = _find_separator(lines)
        rows = _split_rows(name, lines, separator)
        steady = _first_steady_row(rows)
        if steady is not None and steady < 20:
            break
    if steady is None:
        # The first rows may hold little but their times.
        named = (index + 1 for index, cells in enumerate(rows[:20]) if find_triples(cells))
        steady = next(named, len(rows))
    header = _find_header(rows, steady, _filled_width(rows[min(steady, len(rows) - 1)]))
    first = steady if header is None else header + 1
    while first < len(rows) and (_is_text(rows[first]) or not any(rows[first])):
        first += 1
    data = [cells for cells in rows[first : first + HEAD_ROWS] if any(cells)]
    if not data:
        raise NoMotionError(
            f"{name}: no data: it is not a known device file, and has no rows of numbers in its "
            f"first {limits.MAX_TITLE_LINES:,} lines"
        )
    names = [] if header is None else _names(rows, header, first)
    return Layout(
        separator=separator,
        titles="\n".join(line[:400] for line in lines[: first if header is None else header]),
        names=_fit_names(name, names, data, separator),
        rows=data,
        data_offset=ends[kept[first]],
    )
