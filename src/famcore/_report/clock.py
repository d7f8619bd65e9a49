"""Seconds of a Timeline as times on the wearer's wall clock."""

from bisect import bisect_left
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from famcore._checks import Floats
from famcore._timeline import Timeline

HOUR_S = 3600
DAY_S = 24 * HOUR_S
_ORIGIN = datetime(1970, 1, 1)


class Clock:
    """Wall time is seconds from 1970 as the wall clock counts them, so summer time makes it jump.

    With no start time it is seconds from the first sample, and a day is each 24 hours from there.
    """

    def __init__(self, timeline: Timeline) -> None:
        start, times = timeline.start, timeline._records["time"]
        self.known = start is not None
        self._zone = start.tzinfo if start and start.utcoffset() is not None else None
        self._start_s = 0.0
        self._changes_s: list[float] = []
        self._offsets_s = [0.0]
        if start and self._zone:
            self._start_s = start.timestamp()
            self._find_changes(times.min(initial=0), times.max(initial=0) + DAY_S)
        elif start:
            self._start_s = (start.replace(tzinfo=None) - _ORIGIN).total_seconds()

    def _offset_s(self, unix_s: int) -> float:
        moment = (_ORIGIN.replace(tzinfo=UTC) + timedelta(seconds=unix_s)).astimezone(self._zone)
        return (moment.utcoffset() or timedelta()).total_seconds()

    def _find_changes(self, first_s: float, last_s: float) -> None:
        days = range(int(self._start_s + first_s), int(self._start_s + last_s), DAY_S)
        self._offsets_s = [self._offset_s(days[0])]
        for day in days:
            after = self._offset_s(day + DAY_S)
            if after != self._offsets_s[-1]:
                second = bisect_left(
                    range(day, day + DAY_S),
                    True,
                    key=lambda s: self._offset_s(s) != self._offsets_s[-1],
                )
                self._changes_s.append(day + second - self._start_s)
                self._offsets_s.append(after)

    @property
    def changes_s(self) -> list[float]:
        """When the clocks go forward or back."""
        return self._changes_s

    @property
    def zone_name(self) -> str | None:
        return str(self._zone) if self._zone else None

    def _offsets_at(self, times_s: ArrayLike) -> Floats:
        index = np.searchsorted(self._changes_s, np.asarray(times_s, float), side="right")
        offsets: Floats = np.asarray(self._offsets_s)[index]
        return offsets

    def wall_s(self, times_s: ArrayLike) -> Floats:
        wall: Floats = np.asarray(times_s, float) + self._start_s + self._offsets_at(times_s)
        return wall

    def day(self, times_s: ArrayLike) -> NDArray[np.int64]:
        return (self.wall_s(times_s) // DAY_S).astype(np.int64)

    def date(self, day: int) -> date | None:
        return (_ORIGIN + timedelta(days=int(day))).date() if self.known else None

    def day_length_s(self, day: int) -> float:
        if not self._zone:
            return DAY_S
        first, last = (
            datetime.combine(_ORIGIN + timedelta(days=int(number)), time(), self._zone).timestamp()
            for number in (day, day + 1)
        )
        return last - first

    def columns(self, times_s: Floats) -> dict[str, NDArray[Any]]:
        """`clock_time` and `utc_offset_h`, each empty where it is not known."""
        wall = np.round(self.wall_s(times_s) * 1000).astype(np.int64).astype("datetime64[ms]")
        unknown = np.full(len(times_s), np.nan)
        return {
            "clock_time": wall if self.known else np.full_like(wall, np.datetime64("NaT", "ms")),
            "utc_offset_h": self._offsets_at(times_s) / HOUR_S if self._zone else unknown,
        }

    def name_day(self, day: int, *, year: bool = False) -> str:
        """Such as "Tue 24 Mar", or "Day 1" with no clock."""
        when = self.date(day)
        if when is None:
            return f"Day {day + 1}"
        return f"{when:%a} {when.day} {when:%b}" + (f" {when.year}" if year else "")

    def name_time(self, time_s: float, *, seconds: bool = True) -> str:
        """Such as "09:41:07", or the hours, minutes and seconds elapsed with no clock."""
        minutes, second = divmod(int(self.wall_s(time_s) // 1), 60)
        if not self.known:
            return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}" + (f":{second:02}" if seconds else "")

    def name_moment(self, time_s: float, *, year: bool = False, seconds: bool = True) -> str:
        """Such as "Tue 24 Mar, 09:41:07", or "0:41:07 from the start" with no clock."""
        time_name = self.name_time(time_s, seconds=seconds)
        if not self.known:
            return f"{time_name} from the start"
        return f"{self.name_day(int(self.day(time_s)), year=year)}, {time_name}"
