"""Turns a table's time columns into seconds that carry on through wraps and summer time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from famcore._checks import Floats
from famcore._io import limits
from famcore._io.tables.cells import floats_of
from famcore._io.tables.stamps import parse_stamps
from famcore._io.tables.table import Batch, Kind

COUNTER_WRAPS = (*(2.0**bits for bits in (8, 10, 12, 15, 16, 24, 31, 32)), 1e2, 1e3, 1e4, 1e5, 1e6)
DAY_US = 86_400e6
# More samples than this are not lost just as a counter wraps: the device was restarted.
_MOST_STEPS_AT_WRAP = 200
_MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
_HOUR_S = 3600.0
_SUMMER_TIME_MONTHS = (3, 4, 9, 10, 11)
_SUMMER_TIME_SLACK_S = 2.0


class Term(NamedTuple):
    """A column that is part of the time. Stamps count in microseconds."""

    column: int
    kind: Kind
    weight: float = 1.0
    origin: float = 0.0
    """For part of a date, its value on 1 January 1970."""
    in_months: bool = False
    hhmmss: bool = False
    """A number whose digits spell the time of day."""


@dataclass(frozen=True)
class Clock:
    """With no terms, it counts rows."""

    terms: tuple[Term, ...]
    tick_s: float
    first: float = 0.0
    """The first reading, in ticks."""
    first_s: float = 0.0
    """The time that it stands for."""
    step: float = 1.0
    """The usual step, in ticks."""
    wraps: tuple[float, ...] = ()
    day_first: bool = False
    start: datetime | None = None
    """The date and time of 0 s."""
    on_wall: bool = False
    """Its stamps give no zone, so they may follow summer time."""
    counts_samples: bool = False
    stamps_packets: bool = False
    """Rows with no time share that of the row before."""
    resumes: tuple[tuple[float, float], ...] = ()


def stamps_us(array: Any, day_first: bool) -> Floats:
    if pa.types.is_timestamp(array.type):
        return np.rint(floats_of(array) * _MICROSECONDS[array.type.unit])
    return parse_stamps(array, day_first)


def read_ticks(terms: Sequence[Term], batch: Batch, day_first: bool) -> Floats:
    parts: dict[bool, list[Floats]] = {False: [], True: []}
    for column, kind, weight, origin, in_months, hhmmss in terms:
        cells = batch.cells[column]
        if hhmmss:
            cells = cells - 40 * (cells // 100) - 2400 * (cells // 10_000)
        ticks = stamps_us(cells, day_first) if kind == "stamp" else cells
        parts[in_months].append(ticks if (weight, origin) == (1, 0) else (ticks - origin) * weight)
    if parts[True]:
        months = np.sum(parts[True], axis=0)
        real = np.abs(months) < 1e4
        firsts = np.where(real, months, 0).astype(np.int64).astype("M8[M]").astype("M8[us]")
        parts[False].append(np.where(real, firsts.view(np.int64), np.nan))
    return reduce(np.add, parts[False])


class ClockReader:
    """One pass over one clock."""

    def __init__(self, clock: Clock, name: str, note: Callable[[str], None]) -> None:
        self._clock, self._name, self._note = clock, name, note
        self._rows = 0
        self._last, self._shift = clock.first, 0.0

    @property
    def summer_shift_s(self) -> float:
        return self._shift * self._clock.tick_s if self._clock.on_wall else 0.0

    def times(self, batch: Batch) -> Floats:
        """NaN where a row has no time that can be read."""
        clock = self._clock
        if not clock.terms:
            self._rows += batch.rows
            limits.check_span(self._name, self._rows * clock.tick_s)
            return np.arange(self._rows - batch.rows, self._rows) * clock.tick_s + clock.first_s
        with np.errstate(over="ignore", invalid="ignore"):
            ticks = read_ticks(clock.terms, batch, clock.day_first)
            known = np.abs(ticks - clock.first) <= limits.MAX_SPAN_S / clock.tick_s
        if known.all():
            return self._seconds(ticks)
        self._check_strays(ticks, known)
        times = np.full(batch.rows, np.nan)
        if known.any():
            times[known] = self._seconds(ticks[known])
        return times

    def _check_strays(self, ticks: Floats, known: Any) -> None:
        """A lone wild stamp is damage. Two in a row are meant."""
        far = ~known & np.isfinite(ticks)
        for row in np.flatnonzero(far[1:] & far[:-1])[:1]:
            limits.check_span(self._name, (ticks[row] - self._clock.first) * self._clock.tick_s)

    def _seconds(self, ticks: Floats) -> Floats:
        clock = self._clock
        elapsed = ticks - (clock.first - self._shift)
        if clock.wraps or clock.on_wall:
            steps = np.diff(ticks, prepend=self._last)
            jumps = np.abs(steps) > _HOUR_S / 2 / clock.tick_s if clock.on_wall else steps < 0
            if jumps.any():
                shifts = np.zeros(len(ticks))
                shifts[jumps] = self._shifts(ticks[jumps], steps[jumps])
                elapsed += np.cumsum(shifts)
                self._shift += shifts.sum()
        self._last = ticks[-1]
        elapsed *= clock.tick_s
        limits.check_span(self._name, elapsed[-1])
        if clock.first_s:
            elapsed += clock.first_s
        if clock.resumes:
            readings_s, real_s = np.transpose(clock.resumes)
            run = np.maximum(np.searchsorted(readings_s, elapsed, "right") - 1, 0)
            elapsed += (real_s - readings_s)[run]
        return elapsed

    def _shifts(self, ticks: Floats, steps: Floats) -> Floats:
        clock, shifts = self._clock, np.zeros(len(ticks))
        if clock.on_wall:
            hours = np.abs(np.abs(steps) * clock.tick_s - _HOUR_S) <= _SUMMER_TIME_SLACK_S
            for row in np.flatnonzero(hours):
                shifts[row] = self._summer_time_shift(ticks[row], steps[row])
            return shifts
        for wrap in sorted(clock.wraps):
            slack = wrap / 2 if wrap == DAY_US else min(wrap / 4, _MOST_STEPS_AT_WRAP * clock.step)
            # A 12-hour clock wraps at 13:00.
            below = ticks - steps < wrap * 13 / 12
            wrapped = below & (steps + wrap > 0) & (steps + wrap <= slack) & (shifts == 0)
            shifts[wrapped] = wrap
        if shifts.any():
            self._note("the clock wraps round, and was carried on")
        return shifts

    def _summer_time_shift(self, ticks: float, step: float) -> float:
        """Clocks change by an hour, on the hour, on a night in spring or autumn."""
        moment = datetime(1970, 1, 1) + timedelta(microseconds=ticks)
        on_the_hour = ticks / 1e6 % _HOUR_S <= _SUMMER_TIME_SLACK_S
        at_night = moment.hour <= 4 or moment.hour == 23
        if not (on_the_hour and at_night and moment.month in _SUMMER_TIME_MONTHS):
            return 0.0
        self._note(
            f"the jump of an hour to {moment:%Y-%m-%d %H:%M} is a change of summer time, not a "
            "gap; times carry on from the start"
        )
        return float(-np.sign(step) * _HOUR_S * 1e6)
