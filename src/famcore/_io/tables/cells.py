"""Numbers from cells, however they are written."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from famcore._checks import Floats
from famcore._io.tables.stamps import is_stamp
from famcore._io.tables.table import Damage, Kind

MISSING = ("", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "<NA>", "NaT", "-", "?")

_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
_NUMBER = re.compile(rf"[-+−]?(?:\d[\d.,'\u00a0\u202f]*|[.,]\d+){_EXPONENT}|[-+]?(?i:nan|inf)")
_PLAIN = rf"^[-+]?(\d+\.?\d*|\.\d+){_EXPONENT}$"
_GROUPED = re.compile(
    r"[-+−]?[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}(?:(?P=mark)\d{3})*(?P<rest>[.,]\d+)?"
)
_LATE_MINUS = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_ANY_NUMBER = re.compile("|".join(form.pattern for form in (_NUMBER, _GROUPED, _LATE_MINUS)))
_NOT_A_NUMBER = re.compile(r"[-+]?(nan|inf|infinity|∞)", re.IGNORECASE)


class Marks(NamedTuple):
    """How one column writes numbers."""

    decimal: str = ""
    """Empty if no cell shows it."""
    grouped: bool = False


def is_number(cell: str) -> bool:
    return len(cell) < 64 and _ANY_NUMBER.fullmatch(cell) is not None


def kind_of(cells: Iterable[str]) -> Kind:
    """What most of a column's filled cells hold."""
    kinds: list[Kind] = [
        "stamp" if is_stamp(cell) else "number" if is_number(cell) else "text" for cell in cells
    ]
    return max(("number", "stamp", "text"), key=kinds.count) if kinds else "empty"


def _certain_decimal_mark(cells: Iterable[str]) -> str:
    """The commoner mark among cells that cannot be whole thousands, as 1,234 can."""
    certain = (
        re.findall("[.,]", cell)[-1]
        for cell in cells
        if re.search("[.,]", cell)
        and is_number(cell)
        and not ((grouped := _GROUPED.fullmatch(cell)) and not grouped["rest"])
    )
    marks = list(islice(certain, 15))
    return max(".,", key=marks.count) if marks else ""


def find_marks(columns: list[tuple[str, ...]]) -> list[Marks]:
    own = [_certain_decimal_mark(cells) for cells in columns]
    usual = max(".,", key=own.count) if any(own) else ""
    marks = []
    for cells, decimal in zip(columns, own, strict=True):
        mark = decimal or usual
        groups = [match["mark"] for cell in cells if (match := _GROUPED.fullmatch(cell))]
        marks.append(Marks(mark, bool(mark) and any(group != mark for group in groups)))
    return marks


def floats_of(array: Any) -> Floats:
    """A float64 or 64-bit integer array as floats. Arrow's own conversion would import pandas."""
    if not len(array):
        return np.empty(0)
    validity, data = array.buffers()
    stop = array.offset + len(array)
    stored = np.float64 if pa.types.is_floating(array.type) else np.int64
    values = np.frombuffer(data, stored, stop)[array.offset :].astype(np.float64, copy=False)
    if not array.null_count:
        return values
    valid = np.unpackbits(np.frombuffer(validity, np.uint8), count=stop, bitorder="little")
    return np.where(valid[array.offset :], values, np.nan)


def _parse(cell: str, marks: Marks) -> float | None:
    """One unusual cell: NaN if it says that there is no value, None if it cannot be read."""
    cell = unicodedata.normalize("NFKC", cell).strip().rstrip(";").replace("−", "-")
    if cell in MISSING or _NOT_A_NUMBER.fullmatch(cell):
        return np.nan
    if negative := _LATE_MINUS.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
    grouped = _GROUPED.fullmatch(cell)
    if grouped and marks.decimal and grouped["mark"] != marks.decimal:
        if not (marks.grouped or grouped["rest"] or grouped["mark"] in "' "):
            return None
        cell = cell.replace(grouped["mark"], "")
    cell = cell.replace(",", ".")
    return float(cell) if re.match(_PLAIN, cell) else None


def parse_numbers(array: Any, marks: Marks, damage: Damage, index: int) -> Floats:
    """Cells of text as numbers. Those that cannot be read become NaN, and are counted."""
    import pyarrow.compute as pc

    array = array.cast(pa.binary())
    usual = _PLAIN.replace(r"\.", ",") if marks.decimal == "," else _PLAIN
    plain = pc.match_substring_regex(array, usual)
    is_plain = floats_of(plain.cast(pa.int64()))
    values = np.full(len(array), np.nan)
    dotted = pc.replace_substring(array.filter(plain), ",", ".")
    values[is_plain == 1] = floats_of(dotted.cast(pa.float64()))
    others = array.filter(pc.invert(plain)).to_pylist()
    texts = {cell: cell.decode(errors="replace") for cell in others}
    parsed = {cell: _parse(text, marks) for cell, text in texts.items()}
    values[is_plain == 0] = [parsed[cell] for cell in others]
    if unread := [cell for cell in others if parsed[cell] is None]:
        what = f"cells of column {index + 1} that are not numbers and count as missing"
        damage.add(what, len(unread), texts[unread[0]], index)
    return values
