"""Dates and times of day from text, in any usual spelling, many rows at a time."""

import re
from datetime import UTC, datetime, timedelta, timezone
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from famcore._checks import Floats

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_DATES = (
    r"(?P<year>\d{4})[-/._](?P<month>\d\d?)[-/._](?P<day>\d\d?)",
    r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=[T _-]\d)",
    r"(?P<first>\d\d?)(?P<between>[-/.])(?P<other>\d\d?)(?P=between)(?P<year>\d{4}|\d\d)",
    rf"(?:[a-z]+,? )?(?P<day>\d\d?)\.?[- /]?{_NAME}[- /,]*(?P<year>\d{{4}}|\d\d)",
    rf"(?:[a-z]+,? )?{_NAME} +(?P<day>\d\d?),? (?P<year>\d{{4}})",
)
_FRACTION = r"(?:(?P<point>[.,:_ ])(?P<fraction>\d{1,9})\d*)?"
_ZONE = (
    r" ?(?P<half>[ap]m)? ?(?P<utc>Z|UTC|GMT)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?"
    r"(?: [a-z]{2,5}|\[[\w/]+)?"
)
_AFTER_DATE = r"(?:[T _,-]+(?P<hour>\d\d?)[-:._]?(?P<minute>\d\d?)(?:[-:._]?(?P<second>\d\d?)"
_FORMS = [
    re.compile(rf"[ '\[]*{form}[ '\]]*", re.IGNORECASE | re.ASCII)
    for form in (
        *(rf"{date}{_AFTER_DATE}{_FRACTION})?{_ZONE})?" for date in _DATES),
        # Strict, so that a clock's count of nanoseconds is hardly ever taken for it.
        r"(?P<year>20[0-6]\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-2]\d|3[01])(?P<hour>[01]\d|2[0-3])"
        r"(?P<minute>[0-5]\d)(?P<second>[0-5]\d)(?:[.,]|(?=\d{3}$|$))(?P<fraction>\d{1,9})?",
        rf"(?:(?P<days>\d{{1,3}}) days?,? )?(?P<hour>\d{{1,4}}):(?P<minute>\d\d?):"
        rf"(?P<second>\d\d?){_FRACTION}{_ZONE}",
        r"(?P<minute>\d{1,4}):(?P<second>\d\d)(?P<point>[.,])(?P<fraction>\d{1,9})",
    )
]
_LONGEST = 64
# A column mixes few shapes: fields with and without a leading zero, month names, AM and PM.
_MOST_SHAPES = 300
_EPOCH = datetime(1970, 1, 1)


class Shape(NamedTuple):
    """What one stamp says of its column."""

    has_date: bool
    has_time: bool
    has_hour: bool
    offset: timezone | None
    day_and_month: tuple[int, int] | None
    """As written, if the order of the two is not evident."""
    dotted: bool
    year_may_lead: bool
    """As in 26-03-24."""


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST:
        return None
    return next((match for form in _FORMS if (match := form.fullmatch(cell))), None)


def is_stamp(cell: str) -> bool:
    return len(cell) > 4 and _match(cell) is not None


def shape_of(cell: str) -> Shape | None:
    if not (match := _match(cell)):
        return None
    part = match.groupdict().get
    minutes = 60 * int(part("zone_hour") or 0) + int(part("zone_minute") or 0)
    offset = None
    if (part("utc") or part("sign")) and minutes < 24 * 60:
        offset = timezone(timedelta(minutes=-minutes if part("sign") == "-" else minutes))
    return Shape(
        has_date=bool(part("year")),
        has_time=bool(part("minute")),
        has_hour=bool(part("hour")),
        offset=offset,
        day_and_month=(int(match["first"]), int(match["other"])) if part("first") else None,
        dotted=part("between") == ".",
        year_may_lead=part("between") == "-" and len(match["year"]) == len(match["first"]) == 2,
    )


def to_datetime(microseconds: float, zone: Any) -> datetime | None:
    """The moment in the zone, or on a clock of no zone. None if no calendar holds it."""
    try:
        moment = _EPOCH + timedelta(microseconds=round(microseconds))
        return moment.replace(tzinfo=UTC).astimezone(zone) if zone else moment
    except (OverflowError, ValueError):
        return None


def parse_stamp(text: str, day_first: bool) -> datetime | None:
    if not ((shape := shape_of(text)) and shape.has_date):
        return None
    letters = np.frombuffer(text.encode(), np.uint8)[np.newaxis]
    return to_datetime(_parse_alike(letters, day_first)[0], shape.offset)


def parse_stamps(array: Any, day_first: bool) -> Floats:
    """Microseconds from 1970 (in UTC if there is an offset) or from midnight; NaN if unread."""
    array = array.cast(pa.binary())
    result = np.full(len(array), np.nan)
    _, offsets, data = array.buffers()
    if not len(array) or data is None:
        return result
    bounds = np.frombuffer(offsets, np.int32, array.offset + len(array) + 1)[array.offset :]
    lengths, text = np.diff(bounds), np.frombuffer(data, np.uint8)
    for length in np.flatnonzero(np.bincount(np.minimum(lengths, _LONGEST + 1))[1:][:_LONGEST]) + 1:
        rows = np.flatnonzero(lengths == length)
        letters = np.lib.stride_tricks.sliding_window_view(text, int(length))[bounds[rows]]
        # Stamps that differ only in their digits are parsed together.
        digits = letters - np.uint8(ord("0"))
        shapes = (letters - digits * (digits < 10)).view(f"S{length}")[:, 0]
        for _ in range(_MOST_SHAPES):
            alike = shapes == shapes[0]
            if alike.all():
                result[rows] = _parse_alike(letters, day_first)
                break
            result[rows[alike]] = _parse_alike(letters[alike], day_first)
            rows, letters, shapes = rows[~alike], letters[~alike], shapes[~alike]
    return result


class _Fields:
    """The numbers at the places that a match found, in every row."""

    def __init__(self, match: re.Match[str], letters: NDArray[np.uint8]) -> None:
        self.text = {name: text for name, text in match.groupdict().items() if text}
        self._match, self._letters = match, letters

    def __getitem__(self, name: str) -> Any:
        value: Any = 0
        for place in range(*self._match.span(name)) if name in self.text else ():
            value = value * 10 + (self._letters[:, place].astype(np.int32) - ord("0"))
        return value


def _days(fields: _Fields, day_first: bool) -> Any:
    if "year" not in fields.text:
        return fields["days"]
    year, month, day = fields["year"], fields["month"], fields["day"]
    if len(fields.text["year"]) == 2:
        year = year + 2000
    if "name" in fields.text:
        month = _MONTHS.index(fields.text["name"].lower()) + 1
    elif "first" in fields.text:
        day, month = (fields["first"], fields["other"])[:: 1 if day_first else -1]
    months = (year - 1970) * 12 + month - 1
    # Calendar conversions are slow, so each month is looked up once.
    firsts = (
        np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]").view(np.int64)
    )
    index = months - months.min()
    days = firsts[index] + day - 1
    real = (month >= 1) & (month <= 12) & (day >= 1) & (days < firsts[index + 1])
    return np.where(real, days, np.nan)


def _parse_alike(letters: NDArray[np.uint8], day_first: bool) -> Floats:
    # One row with a damaged year must not decide for the others.
    tried = (_match(row.tobytes().decode("latin-1")) for row in (letters[0], letters[-1]))
    if not (match := next(filter(None, tried), None)):
        return np.full(len(letters), np.nan)
    fields = _Fields(match, letters)
    text = fields.text
    hour, minute, second = fields["hour"], fields["minute"], fields["second"]
    real = (second <= 60) & ((minute < 60) | ("hour" not in text))
    real &= (hour <= 24) | ("year" not in text)
    if "half" in text:
        hour = hour % 12 + 12 * (text["half"].lower() == "pm")
    zone_minutes = fields["zone_hour"] * 60 + fields["zone_minute"]
    minute = minute + (zone_minutes if text.get("sign") == "-" else -zone_minutes)
    places = len(text.get("fraction", ""))
    # After a colon come whole milliseconds, which some programs do not pad.
    if text.get("point") in (":", "_", " "):
        places = max(places, 3)
    seconds = _days(fields, day_first) * 86_400.0 + (hour * 3600 + minute * 60 + second)
    microseconds = seconds * 1e6 + np.rint(fields["fraction"] * 10.0 ** (6 - places))
    return np.where(real, microseconds, np.nan)
