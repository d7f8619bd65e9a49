"""How activity is spread: over the hours, into walks, and into spells of sitting."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._events import Activity, TransitionKind
from famcore._records import ACTIVITIES, EventType
from famcore._report import tables
from famcore._report.clock import HOUR_S
from famcore._report.overview import Overview, Share
from famcore._report.palette import COLOURS

LONG_SIT_S = 30 * 60  # the usual mark of prolonged sitting in studies of sedentary time
CADENCE_BIN = 5

_MAX_FIDGET_S = 10
_MIN_STEPS = 4  # two strides; fewer have no cadence worth quoting
_LISTED = 5
_WALK_EDGES_S = (0, 10, 30, 60, 600, np.inf)
_WALK_NAMES = ("Under 10 s", "10 to 30 s", "30 s to 1 min", "1 to 10 min", "10 min or more")
_SIT_EDGES_S = (0, 600, LONG_SIT_S, HOUR_S, 2 * HOUR_S, np.inf)
_SIT_NAMES = ("Under 10 min", "10 to 30 min", "30 min to 1 h", "1 to 2 h", "2 h or more")


class Spell(NamedTuple):
    start_s: float
    seconds: float
    steps: float | None = None
    steps_per_minute: float | None = None


class LengthClass(NamedTuple):
    name: str
    from_s: float
    spells: int
    seconds: float


class Spells(NamedTuple):
    by_length: list[LengthClass]
    longest: list[Spell]


class Move(NamedTuple):
    kind: TransitionKind
    times: int
    median_s: float | None
    median_lean_deg: float | None


def hours_of_day(overview: Overview) -> list[list[Share]]:
    """For each hour of the clock, the seconds of each activity over all days."""
    epochs = overview.timeline._rows(EventType.EPOCH)
    hour = (overview.clock.wall_s(epochs["time"]) // HOUR_S % 24).astype(int)
    cells = np.bincount(hour * len(ACTIVITIES) + epochs["code"], minlength=24 * len(ACTIVITIES))
    rows = (
        dict(zip(map(str, ACTIVITIES), row, strict=True)) for row in cells.reshape(24, -1).tolist()
    )
    return [[Share(name, row[name]) for name in COLOURS if row[name]] for row in rows]


def hourly_steps(overview: Overview) -> dict[int, list[int | None]]:
    """For each day, the steps of each hour; None where nothing was worn."""
    epochs = overview.timeline._rows(EventType.EPOCH)
    worn = ~np.isin(epochs["code"], [ACTIVITIES.index(name) for name in tables.UNWORN])

    def by_hour(times_s: Floats) -> dict[int, int]:
        hours, counts = np.unique(overview.clock.wall_s(times_s) // HOUR_S, return_counts=True)
        return dict(zip(hours.astype(int).tolist(), counts.tolist(), strict=True))

    steps = dict.fromkeys(by_hour(epochs["time"][worn]), 0) | by_hour(
        overview.timeline.steps["time"]
    )
    return {day: [steps.get(24 * day + hour) for hour in range(24)] for day in overview.days}


def walks(overview: Overview) -> Spells:
    bouts = overview.bouts
    chosen = bouts["activity"] == str(Activity.WALKING)
    names = ("start", "duration_s", "steps", "steps_per_minute")
    spells = [
        Spell(start, seconds, steps, cadence if steps >= _MIN_STEPS and cadence > 0 else None)
        for start, seconds, steps, cadence in zip(
            *(bouts[n][chosen].tolist() for n in names), strict=True
        )
    ]
    return _classify(spells, _WALK_EDGES_S, _WALK_NAMES)


def cadences(overview: Overview) -> dict[int, int]:
    """Seconds of walking, by the lower edge of each bin of steps a minute."""
    epochs = overview.timeline._rows(EventType.EPOCH)
    frequency_hz = epochs["values"][epochs["code"] == ACTIVITIES.index(Activity.WALKING), 0]
    bins = (60 * frequency_hz[np.isfinite(frequency_hz)] // CADENCE_BIN).astype(int)
    if not len(bins):
        return {}
    seconds = np.bincount(bins, minlength=140 // CADENCE_BIN)
    first = min(int(bins.min()), 40 // CADENCE_BIN) // 4 * 4
    return {CADENCE_BIN * index: int(seconds[index]) for index in range(first, len(seconds))}


def sits(overview: Overview) -> Spells:
    """A few seconds that could not be named, such as a shift in the chair, do not end a sit."""
    spells: list[Spell] = []
    open_until = -np.inf
    columns = (overview.bouts[name].tolist() for name in ("start", "end", "activity"))
    for start, end, activity in zip(*columns, strict=True):
        if activity == Activity.SITTING:
            began = spells.pop().start_s if start <= open_until else start
            spells.append(Spell(began, end - began))
            open_until = end + _MAX_FIDGET_S
        elif activity not in (*tables.UNKNOWN, Activity.NO_DATA):
            open_until = -np.inf
    return _classify(spells, _SIT_EDGES_S, _SIT_NAMES)


def _classify(spells: list[Spell], edges_s: tuple[float, ...], names: tuple[str, ...]) -> Spells:
    lengths_s = np.array([spell.seconds for spell in spells])
    members = (
        lengths_s[(low <= lengths_s) & (lengths_s < high)] for low, high in pairwise(edges_s)
    )
    return Spells(
        [
            LengthClass(name, low, len(m), m.sum())
            for name, low, m in zip(names, edges_s, members, strict=False)
        ],
        sorted(spells, key=lambda spell: -spell.seconds)[:_LISTED],
    )


def moves(overview: Overview) -> list[Move]:
    table = overview.timeline.transitions
    return [
        Move(
            kind,
            int(chosen.sum()),
            tables.median(table["duration_s"][chosen]),
            None if "lie" in kind else tables.median(table["peak_lean_deg"][chosen]),
        )
        for kind in TransitionKind
        if (chosen := table["kind"] == str(kind)).any()
    ]
