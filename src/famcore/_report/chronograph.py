"""Yang and Hsu's activity chronograph: a row for each day, a height for each activity.

This lays it out. The page draws it as plain SVG, and Timeline.plot() with Plotly.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._events import Activity
from famcore._report.clock import DAY_S, HOUR_S, Clock
from famcore._report.overview import FallNote, Overview

# As a percentage of the row. Height repeats what colour says, so the chart also reads in grey.
HEIGHTS: dict[str, int] = {
    Activity.NO_DATA: 8,
    Activity.NOT_WORN: 8,
    Activity.UNKNOWN_POSTURE: 13,
    Activity.UNKNOWN_MOVEMENT: 13,
    Activity.LYING: 20,
    Activity.SITTING: 38,
    Activity.TRANSITION: 47,
    Activity.STANDING: 56,
    Activity.WALKING: 74,
    Activity.CYCLING: 80,
    Activity.RUNNING: 80,
}
NAMED_LEVELS = (Activity.LYING, Activity.SITTING, Activity.STANDING, Activity.WALKING)
TICK_STEPS_S = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800)
MAX_TICK_GAPS = 8

_ONE_ROW_S = 6 * HOUR_S  # anything this short would be lost in two whole days
_QUARTER_HOUR_S = 900  # every time zone's midnight falls on one
_ROUNDING_S = 1e-3


@dataclass
class Row:
    """Positions are whole seconds on the wall clock, from the row's midnight."""

    name: str
    start_s: float
    midnight_wall_s: float
    remark: str = ""
    blocks: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    falls: list[tuple[int, FallNote]] = field(default_factory=list)


class Chronograph(NamedTuple):
    rows: list[Row]
    first_s: int
    last_s: int
    axis_title: str

    def percent(self, position_s: int) -> float:
        return round(100 * (position_s - self.first_s) / (self.last_s - self.first_s), 3)

    @property
    def ticks(self) -> dict[int, str]:
        span_s = self.last_s - self.first_s
        step = next((s for s in TICK_STEPS_S if span_s <= s * MAX_TICK_GAPS), TICK_STEPS_S[-1])
        return {
            at: f"{at // HOUR_S % 24:02}:{at // 60 % 60:02}"
            + (f":{at % 60:02}" if step < 60 else "")
            for at in range(self.first_s + -self.first_s % step, self.last_s + 1, step)
        }


def lay_out(overview: Overview) -> Chronograph:
    clock, bouts = overview.clock, overview.bouts
    title = "Time of day" if clock.known else "Hours:minutes from the start"
    if not len(bouts["start"]):
        return Chronograph([], 0, DAY_S, title)
    by_day = bouts["end"].max() - bouts["start"].min() > _ONE_ROW_S
    starts, ends, activities = _cut_bouts(overview, at_midnight=by_day)

    rows: list[Row] = []
    reached_wall_s = -np.inf
    walls = clock.wall_s(starts + _ROUNDING_S).tolist()
    for start, end, wall, activity in zip(
        starts.tolist(), ends.tolist(), walls, activities, strict=True
    ):
        day, went_back = int(wall // DAY_S), wall < reached_wall_s - 1
        if not rows or went_back or (by_day and day * DAY_S != rows[-1].midnight_wall_s):
            rows.append(Row(clock.name_day(day), start, day * DAY_S))
        if any(abs(start - change_s) < _ROUNDING_S for change_s in clock.changes_s):
            rows[-1].remark = "clocks back" if went_back else "clocks forward"
        reached_wall_s = wall + end - start
        block = (
            int(wall - rows[-1].midnight_wall_s),
            int(reached_wall_s - rows[-1].midnight_wall_s),
        )
        rows[-1].blocks.setdefault(activity, []).append(block)

    for fall in overview.falls:
        row = next((row for row in reversed(rows) if row.start_s <= fall.time_s), rows[0])
        row.falls.append((int(clock.wall_s(fall.time_s) - row.midnight_wall_s), fall))
    if by_day and len(rows) > 1:
        return Chronograph(rows, 0, DAY_S, title)
    edges = np.concatenate([blocks for row in rows for blocks in row.blocks.values()])
    return Chronograph(rows, int(edges.min()), int(edges.max()), title)


def _cut_bouts(overview: Overview, *, at_midnight: bool) -> tuple[Floats, Floats, list[str]]:
    """The bouts' starts, ends and activities, cut where the clock jumps and perhaps at midnight."""
    clock, bouts = overview.clock, overview.bouts
    order = np.argsort(bouts["start"])
    first, last = bouts["start"].min(), bouts["end"].max()
    cuts = np.union1d(clock.changes_s, _midnights(clock, first, last) if at_midnight else [])
    starts = np.union1d(bouts["start"], cuts[cuts > first])
    bout = order[np.searchsorted(bouts["start"][order], starts, side="right") - 1]
    ends = np.minimum(bouts["end"][bout], np.append(starts[1:], np.inf))
    real = ends > starts + _ROUNDING_S
    return starts[real], ends[real], bouts["activity"][bout[real]].tolist()


def _midnights(clock: Clock, first_s: float, last_s: float) -> Floats:
    quarters = np.arange(
        first_s + -float(clock.wall_s(first_s)) % _QUARTER_HOUR_S, last_s, _QUARTER_HOUR_S
    )
    midnights: Floats = quarters[clock.day(quarters + 1) != clock.day(quarters - 1)]
    return midnights
