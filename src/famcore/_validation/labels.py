"""Reference labels as sorted spans on the recording's clock."""

from collections.abc import Mapping
from datetime import datetime
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError, warn
from famcore._validation.names import FALL, Vocabulary, find_columns
from famcore._validation.rows import WANTED, read_rows
from famcore._validation.times import as_seconds, on_day, to_seconds, with_numbers

# Times typed to the nearest second may overlap by this much.
_ROUNDING_OVERLAP_S = 1.0


class Label(NamedTuple):
    start: float
    end: float
    name: str


class LabelTable:
    """Labels with famcore's names, and their times still as written."""

    def __init__(self, source: Any, names: Mapping[str, str | None]) -> None:
        header, self._rows = read_rows(source)
        columns = find_columns(header)
        if columns is None:
            raise InputError(f"the labels need {WANTED}, but have {', '.join(map(str, header))}")
        if not self._rows:
            raise InputError("the labels have no rows")
        self._columns = columns
        self._names = _translate([cells[columns["activity"][0]] for _, cells in self._rows], names)

    def on_clock(
        self, span_s: tuple[float, float], start: datetime | None, times: str | None
    ) -> list[Label]:
        """Labels in order, cut to the recording, with neighbours of one name joined."""
        starts, ends = self._spans(span_s, start, times)
        for index in np.flatnonzero(~(ends >= starts)):
            raise InputError(f"{self._rows[index][0]}: the label must end at or after its start")
        found = zip(starts.tolist(), ends.tolist(), self._names, self._rows, strict=True)
        labels = [(Label(a, b, name), place) for a, b, name, (place, _) in found if name]
        return _cut(_join(sorted(labels)), span_s)

    def _spans(
        self, span_s: tuple[float, float], start: datetime | None, times: str | None
    ) -> tuple[Floats, Floats]:
        has_end = "end" in self._columns
        columns = [self._columns[role] for role in ("start", "end" if has_end else "duration")]
        places = [place for place, _ in self._rows for _ in columns]
        cells = with_numbers([row[i] for _, row in self._rows for i, _ in columns], places)
        cells = [
            unit_s * as_seconds(cell) if unit_s != 1 else cell
            for cell, (_, unit_s) in zip(cells, cycle(columns))
        ]
        stamps, each = (cells, 2) if has_end else (cells[::2], 1)
        if "date" in self._columns and start is not None and times != "elapsed":
            days = (row[self._columns["date"][0]] for _, row in self._rows for _ in range(each))
            stamps = list(map(on_day, days, stamps))
        seconds = to_seconds(stamps, places[:: 2 // each], span_s, start, times)
        if not has_end:
            return seconds, seconds + [as_seconds(cell) for cell in cells[1::2]]
        return seconds[::2], seconds[1::2]


def _translate(cells: list[object], names: Mapping[str, str | None]) -> list[str | None]:
    vocabulary = Vocabulary(names)
    found = [vocabulary.translate(cell) for cell in cells]
    unknown = ", ".join(map(repr, sorted(vocabulary.unknown)[:10]))
    remedy = "say what they mean with names= (--name THEIRS=OURS)"
    if not any(found):
        raise InputError(f"no label names a known activity ({unknown or 'all blank'}); {remedy}")
    if unknown:
        warn(f"left out the unknown labels {unknown}; {remedy}")
    return found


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
        doubt = "; check their unit and clock" if lost_s > last_s - first_s else ""
        warn(f"left out {lost_s:,.0f} s of labels that lie outside the recording{doubt}")
    return inside
