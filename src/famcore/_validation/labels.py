"""Reference labels, from a file or a table, as sorted spans on the recording's clock."""

import codecs
import csv
import io
import os
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from famcore._errors import InputError, warn
from famcore._validation.names import FALL, Vocabulary, find_columns
from famcore._validation.times import as_seconds, to_seconds

# Times typed to the nearest second may overlap by this much.
_ROUNDING_OVERLAP_S = 1.0
_MOST_LINES_ABOVE_HEADER = 50
_WANTED = "the columns start, end and activity"

Row = tuple[str, list[object]]
"""Where the row is, in words, and its cells."""


class Label(NamedTuple):
    start: float
    end: float
    name: str


def load_labels(
    source: Any,
    names: Mapping[str, str | None],
    span_s: tuple[float, float],
    start: datetime | None,
    times: str | None,
) -> list[Label]:
    """Labels in order, cut to the recording, with neighbours of one name joined."""
    header, rows = (
        _read_file(Path(source)) if isinstance(source, str | os.PathLike) else _table(source)
    )
    columns = find_columns(header)
    if columns is None:
        raise InputError(f"the labels need {_WANTED}, but have {', '.join(map(str, header))}")
    if not rows:
        raise InputError("the labels have no rows")
    for place, cells in rows:
        if any(str(cell).strip() for cell in cells[len(header) :]):
            raise InputError(f"{place} has more cells than the header; quote any that hold commas")
        cells += [""] * (len(header) - len(cells))
    spans = _spans(rows, columns, span_s, start, times)
    vocabulary = Vocabulary(names)
    found = [vocabulary.translate(cells[columns["activity"][0]]) for _, cells in rows]
    unknown = ", ".join(map(repr, sorted(vocabulary.unknown)[:10]))
    remedy = "say what they mean with names= (--name THEIRS=OURS)"
    if not any(found):
        raise InputError(f"no label names a known activity ({unknown or 'all blank'}); {remedy}")
    if unknown:
        warn(f"left out the unknown labels {unknown}; {remedy}")
    labels = [
        (Label(*span, name), place)
        for span, name, (place, _) in zip(spans, found, rows, strict=True)
        if name
    ]
    return _cut(_join(sorted(labels)), span_s)


def _spans(
    rows: list[Row],
    columns: dict[str, tuple[int, float]],
    span_s: tuple[float, float],
    start: datetime | None,
    times: str | None,
) -> list[tuple[float, float]]:
    def cell(cells: list[object], role: str) -> object:
        index, unit_s = columns[role]
        return cells[index] if unit_s == 1 else unit_s * as_seconds(cells[index])

    roles = ("start", "end") if "end" in columns else ("start",)
    stamps = [cell(cells, role) for _, cells in rows for role in roles]
    places = [place for place, _ in rows for _ in roles]
    seconds = to_seconds(stamps, places, span_s, start, times).reshape(len(rows), -1)
    starts, ends = seconds[:, 0], seconds[:, -1]
    if "end" not in columns:
        ends = starts + [as_seconds(cell(cells, "duration")) for _, cells in rows]
    for index in np.flatnonzero(~(ends >= starts)):
        raise InputError(f"{rows[index][0]}: the label must end at or after its start")
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _join(labels: list[tuple[Label, str]]) -> list[Label]:
    """Falls come last and may overlap anything: they are often noted on top of a posture."""
    joined: list[Label] = []
    for label, place in labels:
        if label.name == FALL:
            continue
        last = joined[-1] if joined else None
        if last and last.name == label.name and label.start <= last.end:
            joined[-1] = last._replace(end=max(last.end, label.end))
            continue
        if last and last.end > label.start + _ROUNDING_OVERLAP_S:
            raise InputError(
                f"{place}: {label.name} starts {last.end - label.start:.6g} s before {last.name} "
                "ends; give each moment one label"
            )
        if last and last.end > label.start:
            joined[-1] = last._replace(end=label.start)
        joined.append(label)
    return joined + [label for label, _ in labels if label.name == FALL]


def _cut(labels: list[Label], span_s: tuple[float, float]) -> list[Label]:
    first_s, last_s = span_s
    inside = [
        Label(max(start, first_s), min(end, last_s), name)
        for start, end, name in labels
        if start < last_s and (end > first_s or start == first_s)
    ]
    lost_s = sum(end - start for start, end, _ in labels) - sum(e - s for s, e, _ in inside)
    if lost_s > 2 * _ROUNDING_OVERLAP_S:
        warn(f"left out {lost_s:,.0f} s of labels that lie outside the recording")
    return inside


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
        raise InputError(f"labels must be a file or a table with {_WANTED} ({error})") from None


def _read_file(path: Path) -> tuple[list[object], list[Row]]:
    try:
        text = _decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the labels in {path}: {error.strerror}") from None
    lines = io.StringIO(text, newline=None).readlines()
    try:
        for above, line in enumerate(lines[:_MOST_LINES_ABOVE_HEADER]):
            for delimiter in ",;\t| ":
                header: list[object] = [*next(_split([line], delimiter), [])]
                if find_columns(header):
                    return header, _rows(lines, above, delimiter, header, path.name)
    except csv.Error as error:
        raise InputError(f"{path} is not a text table ({error}); save it as CSV") from None
    raise InputError(f"{path} has no header with {_WANTED}; save it as CSV with these names on top")


def _split(lines: list[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=len(lines) > 1)


def _rows(
    lines: list[str], above: int, delimiter: str, header: list[object], name: str
) -> list[Row]:
    reader = _split(lines[above + 1 :], delimiter)
    return [
        (f"line {above + 1 + reader.line_num} of {name}", [*cells])
        for cells in reader
        if "".join(cells).strip(" \t\x1a") and cells != header and not cells[0].startswith("#")
    ]


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")
