"""Puts label times on a recording's clock. Of the possible readings, exactly one must fit."""

import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pyarrow as pa

from famcore._checks import Floats
from famcore._errors import InputError
from famcore._io.tables.cells import find_marks, is_number, parse_numbers
from famcore._io.tables.stamps import parse_stamp, shape_of
from famcore._io.tables.table import Damage

_DAY_S = 86_400
_EARLIEST_UNIX_S = 1e8
_MOST_DAYS_TRIED = 400
_COLONS = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?\s*([ap]m)?", re.IGNORECASE)

Reading = tuple[str, Floats]


def to_seconds(
    cells: list[object],
    places: list[str],
    span_s: tuple[float, float],
    start: datetime | None,
    times: str | None,
) -> Floats:
    """Seconds from the first sample, for cells in the order that the table has them."""
    cells = [_simplify(cell) for cell in cells]
    forms = [_form(cell) for cell in cells]
    for cell, form, place in zip(cells, forms, places, strict=True):
        if form is None or form != forms[0]:
            wanted = f"a time like {cells[0]!r}" if form else "a time"
            raise InputError(
                f"{place}: {cell!r} is not {wanted}; give seconds from the first sample, "
                "hh:mm:ss, or dates and times like 2026-03-24 09:00:00"
            )
    if forms[0] == "number":
        readings = [_from_numbers(np.array(cells, float), start)]
    elif forms[0] == "colons":
        readings = list(_from_colons(cells, span_s, start, times))
    else:
        readings = list(_from_dates(cells, _required(start)))
    if not readings:
        raise InputError(f"cannot read the times from {places[0]} on, such as {cells[0]!r}")
    return _choose(readings, span_s, cells[0])


def with_numbers(cells: list[object], places: list[str]) -> list[object]:
    """The cells, with numbers that are written as text read by the marks that they share."""
    written = {
        i: c.strip() for i, c in enumerate(cells) if isinstance(c, str) and is_number(c.strip())
    }
    (marks,) = find_marks([tuple(written.values())])
    for index, text in written.items():
        if "," in text and not marks.decimal:
            raise InputError(
                f"{places[index]}: the comma in {text!r} may mark decimals or thousands; "
                "write the times with a decimal point and no other mark"
            )
    numbers = parse_numbers(pa.array(written.values(), pa.binary()), marks, Damage(), 0).tolist()
    read = {i: number for i, number in zip(written, numbers, strict=True) if not math.isnan(number)}
    return [read.get(index, cell) for index, cell in enumerate(cells)]


def on_day(day: object, cell: object) -> object:
    """A time of day joined to the date that a column beside it gives."""
    text = str(cell).strip()
    if not _COLONS.fullmatch(text):
        return cell
    return f"{day.date() if isinstance(day, datetime) else day} {text}"


def as_seconds(cell: object) -> float:
    """A length of time, or NaN."""
    cell = _simplify(cell)
    if isinstance(cell, str) and (match := _COLONS.fullmatch(cell)):
        return _elapsed_s(match)
    return cell if isinstance(cell, float) else math.nan


def _simplify(cell: object) -> object:
    """A float, a datetime or text, where the cell is any spelling of these."""
    if isinstance(cell, np.datetime64):
        return cell.astype("datetime64[us]").item()
    if isinstance(cell, np.timedelta64):
        return float(cell / np.timedelta64(1, "s"))
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime):
        return cell if cell == cell else None
    text = " ".join(str(cell).split())
    try:
        return float(text)
    except ValueError:
        return text


def _form(cell: object) -> str | None:
    if isinstance(cell, float):
        return "number" if math.isfinite(cell) else None
    if isinstance(cell, datetime) or ((shape := shape_of(str(cell))) and shape.has_date):
        return "date"
    return "colons" if _COLONS.fullmatch(str(cell)) else None


def _required(start: datetime | None) -> datetime:
    if start is None:
        raise InputError(
            "the labels have clock times but the recording has none; "
            "give the labels in seconds from the first sample"
        )
    return start


def _since(start: datetime, moment: datetime) -> float:
    if start.tzinfo is None:
        if moment.tzinfo is not None:
            raise InputError(
                "the labels have a time zone but the recording has none; give the recording's "
                "time zone, or labels in its local time"
            )
        return (moment - start).total_seconds()
    aware = moment if moment.tzinfo else moment.replace(tzinfo=start.tzinfo)
    return aware.timestamp() - start.timestamp()


def _from_numbers(values: Floats, start: datetime | None) -> Reading:
    if values.min() < _EARLIEST_UNIX_S:
        return "seconds", values
    if values.min() > 1000 * _EARLIEST_UNIX_S:
        values = values / 1000
    return "Unix time", values + _since(_required(start), datetime.fromtimestamp(0, UTC))


def _elapsed_s(match: re.Match[str]) -> float:
    whole = 0
    for part in filter(None, match.groups()[:3]):
        whole = 60 * whole + int(part)
    return whole + float((match[4] or ".0").replace(",", "."))


def _time_of_day(text: str) -> timedelta:
    match = _COLONS.fullmatch(text)
    if not match or int(match[1]) > 24 or (match[4] and not match[3]):
        raise ValueError(text)
    hours = int(match[1])
    if match[5]:
        hours = hours % 12 + (12 if match[5].lower() == "pm" else 0)
    seconds = int(match[3] or 0) + float((match[4] or ".0").replace(",", "."))
    return timedelta(hours=hours, minutes=int(match[2]), seconds=seconds)


def _from_colons(
    cells: list[object], span_s: tuple[float, float], start: datetime | None, times: str | None
) -> Iterator[Reading]:
    matches = [match for cell in cells if (match := _COLONS.fullmatch(str(cell)))]
    of_day = times == "clock" or any(match[5] for match in matches)
    if not of_day:
        yield "time elapsed", np.array([_elapsed_s(match) for match in matches])
    if times == "elapsed" or (start is None and not of_day):
        return
    start = _required(start)
    try:
        offsets_s = np.array([_time_of_day(match[0]).total_seconds() for match in matches])
    except ValueError:
        return
    # A step back of over half a day is midnight passing.
    offsets_s[1:] += _DAY_S * np.cumsum(np.diff(offsets_s) < -_DAY_S / 2)
    for day in range(-1, min(int(span_s[1] // _DAY_S) + 2, _MOST_DAYS_TRIED)):
        midnight = datetime.combine(start.date() + timedelta(day), time())
        moments = (midnight + timedelta(seconds=offset_s) for offset_s in offsets_s.tolist())
        yield f"the time of day on {midnight.date()}", np.array([_since(start, m) for m in moments])


def _from_dates(cells: list[object], start: datetime) -> Iterator[Reading]:
    for name, day_first in (("day first", True), ("month first", False)):
        parsed = (c if isinstance(c, datetime) else parse_stamp(str(c), day_first) for c in cells)
        moments = [moment for moment in parsed if moment]
        if len(moments) == len(cells):
            yield name, np.array([_since(start, moment) for moment in moments])


def _choose(readings: list[Reading], span_s: tuple[float, float], example: object) -> Floats:
    def overlap(values: Floats) -> float:
        """The share of the labels' extent that lies in the recording."""
        shared_s = min(values.max(), span_s[1]) - max(values.min(), span_s[0])
        return float(shared_s / max(np.ptp(values), 1.0))

    best_name, best = max(readings, key=lambda reading: overlap(reading[1]))
    if overlap(best) < 0:
        raise InputError(
            f"the labels run from {best.min():,.0f} to {best.max():,.0f} s after the first sample, "
            f"outside the recording ({span_s[0]:,.0f} to {span_s[1]:,.0f} s); "
            "check their clock and time zone"
        )
    for name, values in readings:
        if overlap(values) > overlap(best) / 2 and not np.allclose(values, best, 0, 1e-3):
            raise InputError(
                f"the label time {example!r} fits as {best_name} and as {name}; write dates and "
                "times like 2026-03-24 09:00:00, or set times (--times) to elapsed or clock"
            )
    return best
