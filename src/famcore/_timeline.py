"""A run of events, stored as columns."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from famcore._core.tracker import to_events
from famcore._errors import InputError
from famcore._events import Activity, Event, FallStage
from famcore._provenance import Provenance
from famcore._records import ACTIVITIES, KINDS, RECORD, STAGES, EventType, Records

Columns: TypeAlias = dict[str, NDArray[Any]]

_ROWS_PER_BATCH = 4096
_OPAQUE_RECORD = np.dtype((np.void, RECORD.itemsize))


class Timeline:
    """Events in the order that a Tracker gave them.

    Iterate for event objects, or take a table such as `epochs`: a dict of equally long arrays
    that `pandas.DataFrame` accepts. `Timeline()` is empty, and `+` joins two.
    """

    __module__ = "famcore"

    def __init__(self) -> None:
        self._parts: tuple[Records, ...] = ()
        self._provenance = Provenance()
        self._start: datetime | None = None

    @classmethod
    def _of(cls, records: Records, provenance: Provenance, start: datetime | None = None) -> Self:
        timeline = cls.__new__(cls)
        timeline._parts = (records,) if len(records) else ()
        timeline._provenance = provenance
        timeline._start = start
        return timeline

    @property
    def _records(self) -> Records:
        if len(self._parts) > 1:
            self._parts = (_concatenate(self._parts),)
        return self._parts[0] if self._parts else np.empty(0, RECORD)

    def _rows(self, type_: EventType) -> Records:
        records = self._records
        rows: Records = records.compress(records["type"] == type_)
        return rows

    @property
    def start(self) -> datetime | None:
        """The date and time of time 0, if known."""
        return self._start

    @property
    def epochs(self) -> Columns:
        """A row for each second: time, activity, step_frequency, intensity, <site>_tilt_deg."""
        rows = self._rows(EventType.EPOCH)
        tilts = [f"{site}_tilt_deg" for site in self._provenance.sites]
        values = zip(["step_frequency", "intensity", *tilts], rows["values"].T, strict=False)
        return {"time": rows["time"], "activity": _names(ACTIVITIES, rows), **dict(values)}

    @property
    def bouts(self) -> Columns:
        """A row for each unbroken run of one activity: start, end, duration_s, activity, steps."""
        rows = self._rows(EventType.EPOCH)
        opens = np.ones(len(rows), bool)
        opens[1:] = (np.diff(rows["code"]) != 0) | (np.diff(rows["time"]) != 1)
        start, end = rows["time"][opens], rows["time"][np.roll(opens, -1)] + 1
        step_times = np.sort(self.steps["time"])
        return {
            "start": start,
            "end": end,
            "duration_s": end - start,
            "activity": _names(ACTIVITIES, rows[opens]),
            "steps": np.searchsorted(step_times, end) - np.searchsorted(step_times, start),
        }

    @property
    def transitions(self) -> Columns:
        """A row for each change of posture: start, end, duration_s, kind, peak_lean_deg."""
        rows = self._rows(EventType.TRANSITION)
        start, end = rows["time"], rows["values"][:, 0]
        return {
            "start": start,
            "end": end,
            "duration_s": np.round(end - start, 3),
            "kind": _names(KINDS, rows),
            "peak_lean_deg": rows["values"][:, 1],
        }

    @property
    def steps(self) -> Columns:
        """A row for each foot strike: time."""
        return {"time": self._rows(EventType.STEP)["time"]}

    @property
    def falls(self) -> Columns:
        """A row for each stage of each fall: time, stage."""
        rows = self._rows(EventType.FALL)
        return {"time": rows["time"], "stage": _names(STAGES, rows)}

    @property
    def leans(self) -> Columns:
        """A row for each sustained forward lean: time, angle_deg."""
        rows = self._rows(EventType.LEAN)
        return {"time": rows["time"], "angle_deg": rows["values"][:, 0]}

    def summary(self) -> dict[str, Any]:
        """Durations and counts, ready for JSON. A count that could not be measured is None."""
        seconds = self._tally(EventType.EPOCH, ACTIVITIES)
        duration_s = sum(seconds.values())
        worn = duration_s > seconds[Activity.NO_DATA] + seconds[Activity.NOT_WORN]
        transitions = self._tally(EventType.TRANSITION, KINDS)
        steps = int(np.count_nonzero(self._records["type"] == EventType.STEP))
        stages = self._tally(EventType.FALL, STAGES)
        unknown_s = seconds[Activity.UNKNOWN_POSTURE] + seconds[Activity.UNKNOWN_MOVEMENT]
        classified = duration_s > seconds[Activity.NO_DATA] + seconds[Activity.NOT_WORN] + unknown_s
        watched = any(stages.values()) or (worn and self._provenance.fall_detection != "absent")
        confirmed = stages[FallStage.CONFIRMED]
        unresolved = stages[FallStage.SUSPECTED] - confirmed - stages[FallStage.RECOVERED]
        return {
            "duration_s": duration_s,
            "seconds": seconds,
            "transitions": (
                transitions
                if classified or any(transitions.values())
                else dict.fromkeys(transitions)
            ),
            "steps": steps if worn or steps else None,
            "falls": confirmed if watched else None,
            "falls_recovered": stages[FallStage.RECOVERED] if watched else None,
            "falls_unresolved": max(unresolved, 0) if watched else None,
        }

    def plot(self) -> Any:
        """The activity chronograph, a row for each day, as a Plotly figure.

        Needs the `report` extra.
        """
        from famcore._report.plot import plot

        return plot(self)

    def _repr_html_(self) -> str:
        from famcore._report.notebook import summary_html

        return summary_html(self)

    def _tally(self, type_: EventType, members: Sequence[str]) -> dict[str, int]:
        records = self._records
        counts = np.bincount(records["code"][records["type"] == type_], minlength=len(members))
        return dict(zip(map(str, members), counts.tolist(), strict=True))

    def __len__(self) -> int:
        return sum(map(len, self._parts))

    def __iter__(self) -> Iterator[Event]:
        records, sensors = self._records, len(self._provenance.sensors)
        for first in range(0, len(records), _ROWS_PER_BATCH):
            yield from to_events(records[first : first + _ROWS_PER_BATCH], sensors)

    def __add__(self, other: "Timeline") -> "Timeline":
        if not isinstance(other, Timeline):
            return NotImplemented
        ours, theirs = self._provenance.sites, other._provenance.sites
        if ours and theirs and ours != theirs:
            raise InputError(f"cannot join timelines of different sensors: {ours} and {theirs}")
        if self._start and other._start and self._start != other._start:
            raise InputError(
                f"cannot join timelines whose times count from {self._start} and {other._start}; "
                "analyse their files together instead"
            )
        joined = Timeline()
        joined._parts = _join(self._parts, other._parts)
        joined._provenance = other._provenance if theirs else self._provenance
        joined._start = self._start or other._start
        return joined

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Timeline):
            return NotImplemented
        ours, theirs = self._records, other._records
        return all(
            np.array_equal(ours[name], theirs[name], equal_nan=True) for name in RECORD.names or ()
        )

    def __repr__(self) -> str:
        summary = self.summary()
        spent = "".join(f", {name} {s} s" for name, s in summary["seconds"].items() if s)
        return f"<Timeline of {summary['duration_s']} s{spent}>"


def _names(members: Sequence[str], rows: Records) -> NDArray[np.object_]:
    return np.array([str(member) for member in members], object).take(rows["code"])


def _join(earlier: tuple[Records, ...], later: tuple[Records, ...]) -> tuple[Records, ...]:
    """Keep the parts few and halving in size, so that `+=` in a loop does not go quadratic."""
    parts = list(earlier)
    for part in later:
        parts.append(part)
        while len(parts) > 1 and len(parts[-2]) < 2 * len(parts[-1]):
            parts[-2:] = [_concatenate(parts[-2:])]
    return tuple(parts)


def _concatenate(parts: Sequence[Records]) -> Records:
    """As plain bytes, since NumPy would reconcile and copy the fields one by one."""
    return np.concatenate([part.view(_OPAQUE_RECORD) for part in parts]).view(RECORD)
