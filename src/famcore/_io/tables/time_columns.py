"""Finds every column, or set of columns, that may give the time."""

import re

from famcore._io.options import Given
from famcore._io.tables.clocks import DAY_US, Term
from famcore._io.tables.names import meanings_of, split_unit, words_of
from famcore._io.tables.stamps import Shape, shape_of
from famcore._io.tables.table import Table
from famcore._io.tables.vectors import counts_up
from famcore._io.units import find_unit

Terms = tuple[Term, ...]

UNIT_NAMES = ("s", "ms", "us", "ns")
SPREADSHEET_DAY_OF_1970 = 25_569
_PARTS = {
    "h|hh|hours?": 3600e6,
    "m|mm|min|minutes?": 60e6,
    "s|ss|secs?|seconds?": 1e6,
    "ms|msecs?|millis|milliseconds?": 1e3,
    "us|usecs?|microseconds?": 1.0,
    "ns|nsecs?|nanosecs?|nanoseconds?": 1e-3,
}
_DATE_PARTS = {"year": (12, 1970, True), "month": (1, 1, True), "day": (DAY_US, 1, False)}
_SHORT_NAMES = ("t", "ts")


def shape_in(table: Table, index: int) -> Shape | None:
    return next(filter(None, map(shape_of, table.columns[index].cells)), None)


def find_time_columns(table: Table, given: Given, taken: set[int]) -> list[Terms]:
    if "time" in given.columns:
        return _given_columns(table, [table.find(column) for column in given.columns["time"]])
    free = [index for index in range(len(table.columns)) if index not in taken]
    numbers = [index for index in free if table.columns[index].kind == "number"]
    shapes = {i: s for i in free if table.columns[i].kind == "stamp" and (s := shape_in(table, i))}
    dates = [(Term(index, "stamp"),) for index, shape in shapes.items() if not shape.has_time]
    date = dates[0] if dates else _numbered_date(table, numbers)
    found: list[Terms] = [
        (Term(index, "stamp"), *(() if shape.has_date else date))
        for index, shape in shapes.items()
        if shape.has_time
    ]
    parts = _parts(table, numbers)
    # A column of milliseconds may follow stamps of whole seconds.
    if fractions := tuple(term for term in parts if term.weight < 1e6):
        found += [terms + fractions for terms in found]
    if len(parts) > 1:
        return [*found, parts + (date if len(parts) > 2 else ())]
    found += [(Term(index, "number"),) for index in numbers if _may_be_time(table, index)]
    if not found and numbers[:1] == [0] and _rises_like_time(table.columns[0].cells):
        return [(Term(0, "number"),)]
    return found


def why_untimed(table: Table) -> str:
    for column in table.columns:
        if column.kind == "text" and "time" in meanings_of(words_of(column.name)):
            return f"{column.cells[0][:60]!r} is not written like 2026-03-24 09:00:00.020"
    return "no column holds rising times"


def _given_columns(table: Table, indices: list[int]) -> list[Terms]:
    terms = [Term(i, "stamp" if table.columns[i].kind == "stamp" else "number") for i in indices]
    if len(terms) > 1 and any(term.kind != "stamp" for term in terms):
        raise table.refusal("two time columns must hold a date and a time of day")
    if any(table.columns[index].kind == "text" for index in indices):
        example = table.columns[indices[0]].cells[0][:60]
        raise table.refusal(f"{example!r} is no time; write times as in 2026-03-24 09:00:00.020")
    return [tuple(terms)] if terms else []


def _numbered_date(table: Table, numbers: list[int]) -> Terms:
    """A year, a month and a day, or a spreadsheet's day number."""
    named = {table.names[index].lower(): index for index in numbers}
    first = {name: "".join(table.columns[index].cells[:1]) for name, index in named.items()}
    if named.keys() >= _DATE_PARTS.keys() and re.fullmatch(r"\d{4}", first["year"]):
        return tuple(Term(named[name], "number", *part) for name, part in _DATE_PARTS.items())
    if re.fullmatch(r"[3-6]\d{4}", first.get("date", "")):
        return (Term(named["date"], "number", DAY_US, SPREADSHEET_DAY_OF_1970),)
    return ()


def _parts(table: Table, numbers: list[int]) -> Terms:
    """Hours, minutes, seconds and their fractions, each in a column of its own."""
    last_words = {index: re.split(r"[ ._]", table.names[index].lower())[-1] for index in numbers}
    parts = {
        weight: Term(index, "number", weight)
        for pattern, weight in _PARTS.items()
        for index in numbers
        if re.fullmatch(pattern, last_words[index])
        and (table.names[index].lower() == last_words[index] or "sec" in last_words[index])
    }
    # The same time may be given twice over, in two units.
    smaller = [term for term in parts.values() if term.weight < max(max(parts), 1e6)]
    fit = all(
        re.fullmatch(r"\d+" if term.weight < 1e6 else r"\d\d?([.,]\d+)?", cell)
        and (term.weight >= 1e6 or int(cell) * term.weight < 1e6)
        for term in smaller
        for cell in table.columns[term.column].cells
    )
    coarse = all(_whole(table.columns[term.column].cells) for term in list(parts.values())[:-1])
    return tuple(parts.values()) if fit and coarse and (1e6 in parts or len(parts) == 1) else ()


def is_counter(table: Table, terms: Terms) -> bool:
    meanings = meanings_of(words_of(table.names[terms[0].column]))
    return terms[0].kind == "number" and "counter" in meanings and "time" not in meanings


def _may_be_time(table: Table, index: int) -> bool:
    if not any(table.names):
        return counts_up(table.columns[index].cells)
    name, unit = split_unit(table.names[index])
    words, bare_unit = words_of(name), find_unit(name, "time")
    return bool(
        meanings_of(words) & {"time", "counter"}
        or (words and words[0] in _SHORT_NAMES)
        or (bare_unit and bare_unit.name in UNIT_NAMES)
        or (index == 0 and find_unit(unit, "time"))
    )


def _rises_like_time(cells: tuple[str, ...]) -> bool:
    """A first column named in another language. Whole numbers could count anything."""
    return len(cells) > 20 and counts_up(cells) and not _whole(cells)


def _whole(cells: tuple[str, ...]) -> bool:
    return all(re.fullmatch(r"\d+([.,]0*)?", cell) for cell in cells)
