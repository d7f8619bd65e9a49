"""The zone that days are counted in, and the times that requests give."""

import math
import os
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo

from famcore._errors import InputError
from famcore._live.server.limits import LATEST_TIME


def find_zone(name: str | None) -> tzinfo | None:
    """The named zone, or else the machine's. None where that has no name, as on Windows."""
    local = os.environ.get("TZ") or str(Path("/etc/localtime").resolve()).split("zoneinfo/")[-1]
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name or local.lstrip(":"))
    if name:
        raise InputError(f"unknown time zone {name!r}; give a name such as Europe/London")
    return None


def midnight(day: date, zone: tzinfo | None) -> float:
    return datetime.combine(day, time(), zone).timestamp()


def parse_span(start: str | None, end: str | None, zone: tzinfo | None) -> tuple[float, float]:
    """Each is absent, Unix seconds or ISO 8601. A bare date as the end takes in that whole day."""
    first = _parse_time(start, "from", zone, 0) if start else 0
    last = _parse_time(end, "to", zone, 1) if end else LATEST_TIME
    if first >= LATEST_TIME:
        raise InputError("'from' is after the year 3000; give Unix seconds, not milliseconds")
    if first > last:
        raise InputError("'from' is later than 'to'")
    return first, last


def _parse_time(text: str, name: str, zone: tzinfo | None, days_after: int) -> float:
    seconds = math.nan
    with suppress(ValueError, OverflowError, OSError):
        if "-" not in text[1:] and not re.fullmatch(r"20\d{6}", text):  # 20260131 is a date
            seconds = float(text)
        elif len(text) <= len("2026-01-31"):
            seconds = midnight(date.fromisoformat(text) + timedelta(days_after), zone)
        else:
            # The + of an offset becomes a space in a URL that was not encoded.
            moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", "+"))
            seconds = moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
    if not math.isfinite(seconds):
        raise InputError(
            f"'{name}' must be Unix seconds, a date such as 2026-01-31 or a time such as "
            f"2026-01-31T09:00, not {text[:40]!r}"
        )
    return min(max(seconds, 0), LATEST_TIME)
