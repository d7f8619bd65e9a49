"""Chooses among the columns that may hold the time, and settles its unit and date."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone
from typing import NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError
from famcore._io.options import Given, option
from famcore._io.rates import usual_step
from famcore._io.tables.clocks import COUNTER_WRAPS, DAY_US, Clock, read_ticks
from famcore._io.tables.date_order import is_day_first
from famcore._io.tables.names import split_unit
from famcore._io.tables.stamps import Shape, to_datetime
from famcore._io.tables.table import Batch, Table
from famcore._io.tables.time_columns import (
    SPREADSHEET_DAY_OF_1970,
    UNIT_NAMES,
    Terms,
    is_counter,
    shape_in,
    why_untimed,
)
from famcore._io.tables.vendors import Hints
from famcore._io.units import UNITS, Unit, parse_unit

_LIKELY_RATES_HZ = (0.9, 4_000.0)
_UNIX_RANGE_S = (9e8, 3e9)
"""1998 to 2064. Beyond lie the seconds since 1900 and 1904 of NTP and LabVIEW."""
_WINDOWS_TICKS = Unit("time", "100 ns", 1e-7)
_READINGS_AT_1970 = {
    "days": (SPREADSHEET_DAY_OF_1970, 719_529),  # spreadsheets, MATLAB
    _WINDOWS_TICKS.name: (621_355_968e9, 116_444_736e9),  # .NET, file times
}
_SAYS_UTC = re.compile(r"(?<![a-z])(utc|gmt)\W*$", re.IGNORECASE)
_LONGEST_SHARED_STAMP_S = 1.5


class Timing(NamedTuple):
    clock: Clock
    rate_hz: float
    guesses: tuple[str, ...] = ()
    distinct: bool = True
    """Few rows share a stamp."""
    unit_stated: bool = True


@dataclass(frozen=True)
class Timer:
    table: Table
    hints: Hints
    given: Given
    head: Batch

    @property
    def stated_rate_hz(self) -> float | None:
        return self.given.rate_hz or self.hints.rate_hz

    @property
    def _stated_day_first(self) -> bool | None:
        return self.hints.day_first if self.given.day_first is None else self.given.day_first

    def choose(self, candidates: Sequence[Terms]) -> Timing:
        """The finest clock, dated from another if it has no date itself."""
        timings: list[Timing] = []
        errors = []
        for terms in candidates:
            try:
                timings += filter(None, [self._timing(terms)])
            except InputError as error:
                errors.append(error)
        dated = next((timing for timing in timings if timing.clock.start), None)
        usable = [timing for timing in timings if timing.rate_hz]
        timed = [timing for timing in usable if not is_counter(self.table, timing.clock.terms)]
        if errors and not timed:
            raise errors[0]
        best = max(
            timed or usable,
            key=lambda t: (t.distinct, bool(t.clock.start), t.unit_stated, not t.clock.on_wall),
            default=None,
        ) or self._by_rate(timings)
        return best._replace(clock=self._dated(best.clock, dated, timings))

    def _by_rate(self, timings: list[Timing]) -> Timing:
        if not (rate_hz := self.stated_rate_hz):
            cause = "its times are too coarse" if timings else why_untimed(self.table)
            raise self.table.refusal(
                f"{cause}, and it states no sample rate; give {option('rate')}, or name the "
                f"time column with {option('columns')}, as in time=NAME"
            )
        guess = f"rows are taken as evenly spaced at {rate_hz:g} Hz, so a gap would not show"
        return Timing(Clock((), 1 / rate_hz, counts_samples=True), rate_hz, (guess,))

    def _dated(self, clock: Clock, dated: Timing | None, timings: list[Timing]) -> Clock:
        if clock.start is None and self.hints.resumes:
            return replace(clock, start=self.hints.start, resumes=self.hints.resumes)
        if clock.start is None:
            start = dated.clock.start if dated else self.hints.start
            return replace(clock, start=start, first_s=0.0) if start else clock
        wall = next((timing.clock.start for timing in timings if timing.clock.on_wall), None)
        if wall and clock.start.tzinfo is UTC:
            # Unix time beside the same moment on the wall clock gives the offset.
            quarters = (wall - clock.start.replace(tzinfo=None)) / timedelta(minutes=15)
            if abs(quarters) <= 56 and abs(quarters - round(quarters)) < 0.01:
                zone = timezone(timedelta(minutes=15 * round(quarters)))
                return replace(clock, start=clock.start.astimezone(zone))
        return clock

    def _timing(self, terms: Terms) -> Timing | None:
        guesses: list[str] = []
        day_first = is_day_first(self.table, self.head, terms, self._stated_day_first, guesses)
        with np.errstate(over="ignore", invalid="ignore"):
            ticks = read_ticks(terms, self.head, day_first)
            known = np.abs(ticks) < 1e20
        if not known.any():
            return None
        filled = np.diff(np.flatnonzero(known))
        packets = bool(len(filled) and np.median(filled) > 1)
        ticks = ticks[known][np.cumsum(known)[known.argmax() :] - 1] if packets else ticks[known]
        if len(terms) == 1 and not terms[0].hhmmss and _skips_sixty_to_ninety_nine(ticks):
            return self._timing((terms[0]._replace(weight=1e6, hhmmss=True),))
        steps, step = np.diff(ticks), usual_step(ticks)
        counter = is_counter(self.table, terms) and "time" not in self.given.columns
        if np.sum(steps < 0) > max(2 * int(np.sum(steps > 0)), 1) and not counter:
            raise self.table.refusal(
                f"the times in {self._quote(terms)} run backward; sort the rows, earliest first"
            )
        if _wanders(steps):
            return None
        clock = Clock(terms, 1e-6, _first(ticks, step), step=step or 1.0, day_first=day_first)
        clock, stated = replace(clock, stamps_packets=packets), True
        if terms[0].kind == "stamp" or terms[0].hhmmss or len(terms) > 1:
            clock = self._stamped(clock)
        elif counter:
            if not self.stated_rate_hz or step is None or np.mean(steps == 1) < 0.5:
                return None
            tick_s = 1 / self.stated_rate_hz
            clock = replace(clock, tick_s=tick_s, wraps=COUNTER_WRAPS, counts_samples=True)
            return Timing(clock, self.stated_rate_hz, (f"{self._quote(terms)} counts samples",))
        elif step is None:
            return None
        else:
            clock, stated = self._numbered(clock, guesses)
        distinct = bool(len(steps) and np.mean(steps != 0) > 0.9)
        coarse = step is None or (
            not distinct and np.median(steps[steps > 0]) * clock.tick_s > _LONGEST_SHARED_STAMP_S
        )
        rate_hz = 0.0 if coarse else 1 / (clock.step * clock.tick_s)
        guesses.insert(0, f"times come from {self._quote(terms)}")
        return Timing(clock, rate_hz, tuple(guesses), distinct, stated)

    def _quote(self, terms: Terms) -> str:
        return self.table.quote(*(term.column for term in terms))

    def _stamped(self, clock: Clock) -> Clock:
        shapes = list(self._shapes(clock.terms))
        if any(term.origin for term in clock.terms):
            return replace(clock, start=to_datetime(clock.first, None), on_wall=True)
        if not shapes and clock.first / 1e6 > _UNIX_RANGE_S[0]:
            return replace(clock, start=to_datetime(clock.first, self.hints.zone or UTC))
        if not any(shape.has_date for shape in shapes):
            wraps = (60e6, DAY_US / 24, DAY_US / 2, DAY_US)
            return replace(clock, first_s=clock.first / 1e6, wraps=wraps)
        zone = self.table.columns[clock.terms[0].column].zone or shapes[0].offset
        if not zone and _SAYS_UTC.search(self.table.names[clock.terms[0].column]):
            zone = UTC
        start = to_datetime(clock.first, zone)
        if start and not zone and self.hints.zone:
            start = start.replace(tzinfo=self.hints.zone)
        return replace(clock, start=start, on_wall=bool(start and not start.tzinfo))

    def _shapes(self, terms: Terms) -> Iterator[Shape]:
        stamps = (term.column for term in terms if term.kind == "stamp")
        return filter(None, (shape_in(self.table, index) for index in stamps))

    def _numbered(self, clock: Clock, guesses: list[str]) -> tuple[Clock, bool]:
        name = self.table.names[clock.terms[0].column]
        unit = self.given.units.get("time")
        for text in (split_unit(name)[1], name, self.hints.units.get("time")):
            with suppress(InputError):
                unit = unit or parse_unit(text, "time")
        stated = unit is not None
        if unit is None:
            unit = self._time_unit(clock)
            rate_hz = 1 / (unit.size * clock.step)
            guesses.append(f"{self._quote(clock.terms)} is in {unit.name}, giving {rate_hz:.4g} Hz")
        clock = replace(clock, tick_s=unit.size)
        if (unix_s := _unix_s(clock.first, unit)) is None:
            wraps = (*COUNTER_WRAPS, *(seconds / unit.size for seconds in (60, 3600, 86_400)))
            return replace(clock, first_s=clock.first * unit.size, wraps=wraps), stated
        zone = None if unit.name in _READINGS_AT_1970 else self.hints.zone or UTC
        return replace(clock, start=to_datetime(unix_s * 1e6, zone)), stated

    def _time_unit(self, clock: Clock) -> Unit:
        rates_hz = {UNITS[name]: 1 / (UNITS[name].size * clock.step) for name in UNIT_NAMES}
        for unit in (UNITS["days"], _WINDOWS_TICKS):
            if _unix_s(clock.first, unit):
                rates_hz[unit] = 1 / (unit.size * clock.step)
        low_hz, high_hz = _LIKELY_RATES_HZ
        likely = [unit for unit, rate_hz in rates_hz.items() if low_hz <= rate_hz <= high_hz]
        if dated := [unit for unit in likely if _unix_s(clock.first, unit)]:
            return dated[0]
        if stated_hz := self.stated_rate_hz:
            likely = [unit for unit in rates_hz if 0.5 < rates_hz[unit] / stated_hz < 2] or likely
            if len(likely) != 1 and round(clock.step) == 1:
                return Unit("time", "samples", 1 / stated_hz)
        if len(likely) == 1:
            return likely[0]
        raise self.table.refusal(
            f"{self._quote(clock.terms)} steps by {clock.step:.4g}, in no stated unit; give "
            f"{option('time_unit')}, or {option('rate')} if it counts samples"
        )


def _wanders(steps: Floats) -> bool:
    """Goes down about as far as up, as a column of intervals does. Wraps count for little."""
    sizes = np.abs(steps[steps != 0])
    if not len(sizes):
        return False
    most = np.quantile(sizes, 0.9)
    return bool(np.clip(steps, -most, most).sum() < 0.2 * np.minimum(sizes, most).sum())


def _skips_sixty_to_ninety_nine(ticks: Floats) -> bool:
    """As 090059.98 is followed by 090100.00."""
    steps = np.diff(ticks)
    rolls = np.diff(ticks // 100) != 0
    return bool(
        rolls.any()
        and ticks.max() < 240_000
        and (ticks % 100 < 60).all()
        and np.mean(ticks[:-1][rolls] % 100 >= 59) > 0.5
        and np.mean(ticks[1:][rolls] % 100 < 1) > 0.5
        and np.median(steps) < 1
    )


def _first(ticks: Floats, step: float | None) -> float:
    """The first reading, unless it is a wild one."""
    early = ticks[:9]
    near = np.abs(early - np.quantile(early, 0.5, method="lower")) < 1e7 * (step or np.inf)
    return float(early[near.argmax()])


def _unix_s(ticks: float, unit: Unit) -> float | None:
    seconds = ((ticks - origin) * unit.size for origin in _READINGS_AT_1970.get(unit.name, (0,)))
    return next((s for s in seconds if _UNIX_RANGE_S[0] < s < _UNIX_RANGE_S[1]), None)
