"""Gives every sample a time, from the time stamps of the pages."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats
from famcore._io.limits import MAX_SPAN_S, check_span

# Stamps are rounded, so samples are spaced evenly between stamps that are this far apart.
_KNOT_SPACING_S = 60.0
# A rate is measured only over this many times the stamps' precision.
_LEAST_RUN_IN_TOLERANCES = 20
# No sensor's oscillator is this far from its nominal rate.
_MOST_RATE_ERROR = 0.1


def device_time(seconds: float, zone: tzinfo | None) -> datetime:
    """Devices count the seconds since 1970 on their local clock, not in UTC."""
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)).replace(tzinfo=zone)


class StampCheck:
    """Mends wrong stamps, and keeps count of what else is wrong with a pass's stamps."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._latest_s = -np.inf
        self._usual_s = self._due_s = np.nan
        self._pages = self._mended = self._far = self._steps_back = 0

    def mend(self, first_s: Floats, duration_s: Floats, tolerance_s: float) -> None:
        """Changes first_s in place."""
        if len(first_s):
            self._mend_lone(first_s, duration_s, tolerance_s)
            self._mend_far(first_s, duration_s)

    def _mend_lone(self, first_s: Floats, duration_s: Floats, tolerance_s: float) -> None:
        """A page whose neighbours leave room for exactly that page."""
        due_s = first_s[:-2] + duration_s[:-2]
        fits = np.abs(first_s[2:] - due_s - duration_s[1:-1]) < tolerance_s
        wrong = fits & (np.abs(first_s[1:-1] - due_s) > 2 * tolerance_s)
        first_s[1:-1][wrong] = due_s[wrong]
        self._mended += int(wrong.sum())

    def _mend_far(self, first_s: Floats, duration_s: Floats) -> None:
        """Pages dated years from most others, as after a flat battery, carry on from those."""
        if not self._pages:
            self._usual_s = np.sort(first_s)[len(first_s) // 2]
        far = np.abs(first_s - self._usual_s) > MAX_SPAN_S
        self._pages, self._far = self._pages + len(far), self._far + int(far.sum())
        if far.any() and 2 * self._far < self._pages:
            elapsed_s = np.cumsum(duration_s) - duration_s
            offsets_s = first_s - elapsed_s
            before_s = offsets_s[far.argmin()] if np.isnan(self._due_s) else self._due_s
            last_near = np.maximum.accumulate(np.where(far, -1, np.arange(len(far))))
            first_s[far] = (elapsed_s + np.append(offsets_s, before_s)[last_near])[far]
        self._due_s = first_s[-1] + duration_s[-1]

    def check(self, first_s: Floats) -> None:
        """Takes the final times, counted from the start."""
        check_span(self._name, float(np.abs(first_s).max()))
        self._steps_back += int((np.diff(first_s, prepend=self._latest_s) <= 0).sum())
        self._latest_s = first_s[-1]

    def report(self, note: Callable[[str], None]) -> None:
        if self._mended:
            note(f"wrong time stamps were replaced from their neighbours: {self._mended:,}")
        if self._far:
            note(
                f"pages dated years from the others ({self._far:,}) were taken to adjoin them, "
                "so their clock times may be wrong"
            )
        if self._steps_back:
            note(f"the device's clock repeats or goes back ({self._steps_back:,}×)")


class PageClock:
    """For devices that number their pages, and whose sensor runs on an oscillator of its own.

    Pages form a run while their numbers follow on and their stamps agree within `tolerance_s`.
    """

    def __init__(self, name: str, tolerance_s: float) -> None:
        self.stamps = StampCheck(name)
        self.origin_s = np.nan
        """The time of the first sample, on the device's clock."""
        self.stretch = 1.0
        """The latest measured sample period over the nominal one."""
        self.missing_pages = 0
        self._tolerance_s = tolerance_s
        self._sequence = -1
        self._due_s = np.nan

    def place(self, table: NDArray[np.void]) -> tuple[Floats, Floats]:
        """The time of each page's first sample, from the origin, and the step between samples."""
        period_s = 1 / table["rate_hz"]
        nominal_s, lead_s = table["count"] * period_s, table["stamp_index"] * period_s
        stamp_s = table["stamp_s"] - self.stretch * lead_s
        self.stamps.mend(stamp_s, self.stretch * nominal_s, self._tolerance_s)
        follows = self._follows(table, stamp_s, self.stretch * nominal_s)
        stamp_s += self.stretch * lead_s

        edges_s = np.empty((2, len(table)))
        for begin, end in pairwise([0, *np.flatnonzero(~follows[1:]) + 1, len(table)]):
            run = slice(begin, end)
            due_s = self._due_s if follows[begin] else None
            times_s = self._place_run(stamp_s[run], lead_s[run], nominal_s[run], due_s)
            edges_s[:, run] = times_s[:-1], times_s[1:]
        self._due_s = edges_s[1, -1]
        if np.isnan(self.origin_s):
            self.origin_s = edges_s[0, 0]
        first_s = edges_s[0] - self.origin_s
        self.stamps.check(first_s)
        return first_s, (edges_s[1] - edges_s[0]) / table["count"]

    def report(self, note: Callable[[str], None]) -> None:
        if self.missing_pages:
            note(f"numbered pages are missing, and leave gaps: {self.missing_pages:,}")
        self.stamps.report(note)

    def _follows(
        self, table: NDArray[np.void], first_s: Floats, duration_s: Floats
    ) -> NDArray[np.bool_]:
        skipped = np.diff(table["sequence"].astype(np.int64), prepend=self._sequence) - 1
        late_s = first_s - np.append(self._due_s, first_s[:-1] + duration_s[:-1])
        self._sequence = int(table["sequence"][-1])
        # A wrong page number alone loses nothing: the time must show the hole too.
        hole = (skipped > 0) & (late_s > duration_s / 2)
        self.missing_pages += int(np.minimum(skipped, np.rint(late_s / duration_s))[hole].sum())
        return np.asarray(~(hole | table["after_break"]) & (np.abs(late_s) < self._tolerance_s))

    def _place_run(
        self, stamp_s: Floats, lead_s: Floats, nominal_s: Floats, due_s: float | None
    ) -> Floats:
        """When each page begins, and the last one ends."""
        elapsed_s = np.append(0, np.cumsum(nominal_s))
        span_s = elapsed_s[-2] + lead_s[-1] - lead_s[0]
        measurable = span_s >= _LEAST_RUN_IN_TOLERANCES * self._tolerance_s
        if (
            measurable
            and abs((stretch := (stamp_s[-1] - stamp_s[0]) / span_s) - 1) < _MOST_RATE_ERROR
        ):
            self.stretch = stretch
        first_s = stamp_s - self.stretch * lead_s
        if due_s is not None:
            first_s[0] = due_s
        if not measurable:
            return np.asarray(first_s[0] + self.stretch * elapsed_s)
        stretches = min(max(round(span_s / _KNOT_SPACING_S), 1), len(first_s) - 1)
        knots = np.linspace(0, len(first_s) - 1, stretches + 1).astype(np.intp)
        times_s: Floats = np.interp(elapsed_s, elapsed_s[knots], first_s[knots])
        times_s[-1] += self.stretch * nominal_s[-1]
        return times_s
