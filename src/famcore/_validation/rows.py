"""The header and rows of a table of labels, from a file or from memory."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from famcore._errors import InputError, warn
from famcore._io.tables.layout import split_cells
from famcore._io.tables.streams import decode, file_stream, line_chunks
from famcore._io.tables.table import Damage
from famcore._validation.names import find_columns

WANTED = "the columns start, end and activity"
_MOST_LINES_ABOVE_HEADER = 50
# A spreadsheet's #N/A, #REF! or #### is a label with a damaged time, not a comment.
_COMMENT = re.compile(r"(?!#[A-Z/0]+[!?]$|#N/A$|#{4,}$)#")

Row = tuple[str, list[object]]
"""Where the row is, in words, and its cells."""


def read_rows(source: Any) -> tuple[list[object], list[Row]]:
    """Every row has a cell for each column of the header."""
    is_path = isinstance(source, str | os.PathLike)
    header, rows = _read_file(Path(source)) if is_path else _table(source)
    for place, cells in rows:
        if any(str(cell).strip() for cell in cells[len(header) :]):
            raise InputError(f"{place} has more cells than the header; quote any that hold commas")
        cells += [""] * (len(header) - len(cells))
    return header, rows


def _table(source: Any) -> tuple[list[object], list[Row]]:
    header: list[object] = ["start", "end", "activity"]
    try:
        if hasattr(source, "column_names"):  # a PyArrow table
            source = source.to_pydict()
        if getattr(getattr(source, "dtype", None), "names", None):
            source = {name: source[name] for name in source.dtype.names}
        if isinstance(source, Mapping) or hasattr(source, "columns"):
            header = list(getattr(source, "columns", source))
            records: Iterable[Any] = zip(*(source[name] for name in header), strict=True)
        else:
            records = list(source)
            if records and isinstance(records[0], Mapping):
                header = list(records[0])
                records = [[record[name] for name in header] for record in records]
        return header, [(f"row {n} of the labels", list(row)) for n, row in enumerate(records, 1)]
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(f"labels must be a file or a table with {WANTED} ({error})") from None


def _read_file(path: Path) -> tuple[list[object], list[Row]]:
    damage = Damage()
    try:
        text = decode(b"".join(chunk for chunk, _ in line_chunks(file_stream(path), damage)))
    except OSError as error:
        raise InputError(f"cannot read the labels in {path}: {error.strerror}") from None
    for key in damage.wordings:
        warn(f"{path}: {damage.describe(key)}")
    lines = io.StringIO(text, newline=None).readlines()
    try:
        for above, line in enumerate(lines[:_MOST_LINES_ABOVE_HEADER]):
            # Where there are tabs, a space lies within a name.
            for delimiter in ",;\t|" + " " * ("\t" not in line):
                header: list[object] = [*split_cells(line.rstrip("\n"), delimiter)]
                if find_columns(header):
                    return header, _rows(lines, above, delimiter, header, path.name)
    except csv.Error as error:
        raise InputError(f"{path} is not a text table ({error}); save it as CSV") from None
    raise InputError(f"{path} has no header with {WANTED}; save it as CSV with these names on top")


def _rows(
    lines: list[str], above: int, delimiter: str, header: list[object], name: str
) -> list[Row]:
    """A remark beside a label may run over several lines, which no table of samples does."""
    reader = csv.reader(lines[above + 1 :], delimiter=delimiter, skipinitialspace=True, strict=True)
    return [
        (f"line {above + 1 + reader.line_num} of {name}", [*cells])
        for cells in reader
        if "".join(cells).strip(" \t\x1a")
        and [cell.strip() for cell in cells] != header
        and not _COMMENT.match(cells[0])
    ]
