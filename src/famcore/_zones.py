"""Keeps device time, UTC offset and display zone apart. The computer's own zone is never used."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError

_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])([01]?\d):?([0-5]\d)?", re.IGNORECASE)
_MIN_CLOCK_CHANGE_S = 1_000.0
_CLOCK_CHANGE_SLACK_S = 5.0
# A longer gap over the lost hour is as likely from a clock that ignores summer time.
_MOST_GAP_AT_CHANGE_S = 900.0


def parse_zone(zone: object) -> tzinfo | None:
    if zone is None or isinstance(zone, tzinfo):
        return zone
    if isinstance(zone, str):
        if offset := _OFFSET.fullmatch(zone):
            sign, hours, minutes = offset.groups("0")
            return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))
        try:
            if zone != "localtime":
                return UTC if zone.upper() == "UTC" else ZoneInfo(zone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            pass
    raise InputError(
        f"unknown time zone {zone!r}; give a name such as Europe/Oslo or an offset such as +01:00"
    )


def moment_at(start: datetime, seconds: float) -> datetime | None:
    """After so many elapsed seconds, whatever summer time does. None if no calendar holds it."""
    try:
        if start.tzinfo is None:
            return start + timedelta(seconds=seconds)
        return (start.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(start.tzinfo)
    except OverflowError:
        return None


def later(moment: datetime, seconds: float) -> datetime:
    if found := moment_at(moment, seconds):
        return found
    raise InputError(f"{seconds:,.0f} s after {moment} is no date; check the times")


def on_one_clock(moments: Sequence[datetime], zone: tzinfo | None) -> list[datetime]:
    """Moments that can be subtracted: all naive, or all with a fixed offset.

    A device's clock does not follow summer time, so naive moments all take the zone's offset at
    the earliest of them.
    """
    naive = [moment for moment in moments if moment.tzinfo is None]
    zone = zone or next((moment.tzinfo for moment in moments if moment.tzinfo), None)
    if zone is None:
        return list(moments)
    device = timezone(zone.utcoffset(min(naive)) or timedelta()) if naive else UTC
    return [m.astimezone(UTC) if m.tzinfo else m.replace(tzinfo=device) for m in moments]


def describe_moment(start: datetime | None, second: float) -> str:
    if start is None:
        return f"{timedelta(seconds=round(second))} from the start"
    return f"{later(start, second):%Y-%m-%d %H:%M:%S}"


class SummerTime:
    """Takes the jumps out of stamps that follow a zone's wall clock, as a phone's may."""

    def __init__(self, wall_origin: datetime, zone: tzinfo) -> None:
        self._wall_origin, self._zone = wall_origin, zone
        self._last_s: float | None = None
        self._shift_s = 0.0

    def undo(self, time_s: Floats) -> Floats:
        if not len(time_s):
            return time_s
        steps_s = np.diff(time_s, prepend=time_s[0] if self._last_s is None else self._last_s)
        self._last_s = float(time_s[-1])
        unbroken_s = time_s + self._shift_s
        for row in np.flatnonzero(np.abs(steps_s) > _MIN_CLOCK_CHANGE_S):
            before_s = self._offset_s(time_s[row] - steps_s[row], fold=0)
            change_s = self._offset_s(time_s[row], fold=1) - before_s
            if -_CLOCK_CHANGE_SLACK_S < steps_s[row] - change_s < _MOST_GAP_AT_CHANGE_S:
                unbroken_s[row:] -= change_s
                self._shift_s -= change_s
        return unbroken_s

    def _offset_s(self, wall_s: float, fold: int) -> float:
        offset = self._zone.utcoffset(later(self._wall_origin, wall_s).replace(fold=fold))
        return offset.total_seconds() if offset else 0.0
