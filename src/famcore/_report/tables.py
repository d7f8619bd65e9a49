"""The tables behind the CSV files and the workbook. docs/data-dictionary.md defines each column."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats
from famcore._events import Activity, FallStage, TransitionKind
from famcore._report.clock import HOUR_S, Clock
from famcore._timeline import Columns, Timeline

FORMAT_VERSION = 1

UPRIGHT = (Activity.STANDING, Activity.WALKING, Activity.RUNNING)
STEPPING = (Activity.WALKING, Activity.RUNNING)
UNWORN = (Activity.NOT_WORN, Activity.NO_DATA)
UNKNOWN = (Activity.UNKNOWN_POSTURE, Activity.UNKNOWN_MOVEMENT)

# Time enough to wash and to charge the sensor. More, and the day's totals fall clearly short.
MAX_UNWORN_S = HOUR_S


def among(activities: NDArray[Any], wanted: tuple[Activity, ...]) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = np.any([activities == str(name) for name in wanted], axis=0)
    return found


def epochs_table(timeline: Timeline, clock: Clock) -> Columns:
    epochs = timeline.epochs
    return {"time": epochs["time"], **clock.columns(epochs["time"]), **epochs}


def bouts_table(timeline: Timeline, clock: Clock) -> Columns:
    bouts, frequency = timeline.bouts, timeline.epochs["step_frequency"]
    bout_of_epoch = np.repeat(
        np.arange(len(bouts["start"])), np.rint(bouts["duration_s"]).astype(int)
    )
    stepping = np.isfinite(frequency)
    total, seconds = (
        np.bincount(bout_of_epoch[stepping], weights, len(bouts["start"]))
        for weights in (frequency[stepping], None)
    )
    return {
        "start": bouts["start"],
        "end": bouts["end"],
        **clock.columns(bouts["start"]),
        "duration_s": bouts["duration_s"],
        "activity": bouts["activity"],
        "steps": np.where(among(bouts["activity"], UNWORN), np.nan, bouts["steps"]),
        "steps_per_minute": 60 * total / np.where(seconds, seconds, np.nan),
    }


def fall_outcomes(timeline: Timeline) -> dict[float, FallStage]:
    """Each fall once, by the time of its impact, with the gravest stage that settled it."""
    falls = timeline.falls
    gravity = (FallStage.SUSPECTED, FallStage.RECOVERED, FallStage.CONFIRMED)
    stages = zip(falls["time"].tolist(), map(FallStage, falls["stage"]), strict=True)
    return dict(sorted(stages, key=lambda fall: (fall[0], gravity.index(fall[1]))))


def events_table(timeline: Timeline, clock: Clock, *, steps: bool) -> Columns:
    """Transitions, falls, leans and, if wanted, steps, in order of time."""

    def rows(event: str, time: Floats, **known: Any) -> Columns:
        blank = {"kind": None, "duration_s": np.nan, "lean_deg": np.nan}
        columns = {"time": time, "event": event, **blank, **known}
        return {
            name: np.broadcast_to(
                np.array(value, object if name in ("event", "kind") else float), len(time)
            )
            for name, value in columns.items()
        }

    moves, leans, falls = timeline.transitions, timeline.leans, fall_outcomes(timeline)
    parts = [
        rows(
            "transition",
            moves["start"],
            kind=moves["kind"],
            duration_s=moves["duration_s"],
            lean_deg=moves["peak_lean_deg"],
        ),
        rows("fall", np.array([*falls]), kind=[*map(str, falls.values())]),
        rows("lean", leans["time"], lean_deg=leans["angle_deg"]),
        rows("step", timeline.steps["time"] if steps else np.empty(0)),
    ]
    order = np.argsort(np.concatenate([part["time"] for part in parts]), kind="stable")
    events = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
    return {"time": events["time"], **clock.columns(events["time"]), **events}


def totals(timeline: Timeline) -> dict[str, Any]:
    """Durations and counts as one flat row, with None for what could not be measured."""
    summary = timeline.summary()
    seconds, moves = summary["seconds"], timeline.transitions
    worn_s = summary["duration_s"] - sum(seconds[name] for name in UNWORN)
    rises_s = moves["duration_s"][moves["kind"] == TransitionKind.SIT_TO_STAND]
    epochs = timeline.epochs
    frequency_hz = epochs["step_frequency"][epochs["activity"] == str(Activity.WALKING)]
    return {
        "duration_s": summary["duration_s"],
        "worn_s": worn_s,
        "upright_s": sum(seconds[name] for name in UPRIGHT),
        **{f"{name}_s": spent for name, spent in seconds.items()},
        "steps": summary["steps"],
        "steps_per_minute": median(60 * frequency_hz),
        **summary["transitions"],
        "sit_to_stand_median_s": median(rises_s),
        **{name: summary[name] for name in ("falls", "falls_recovered", "falls_unresolved")},
    }


def median(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return round(float(np.median(known)), 2) if len(known) else None


def day_totals(timeline: Timeline, clock: Clock) -> dict[int, dict[str, Any]]:
    """A row for each of the clock's days that the timeline touches."""
    records = timeline._records
    day_of_record = clock.day(records["time"])
    order = np.argsort(day_of_record, kind="stable")
    days, firsts = np.unique(day_of_record[order], return_index=True)
    rows = {}
    for day, members in zip(days.tolist(), np.split(order, firsts[1:]), strict=False):
        row = totals(Timeline._of(records[members], timeline._provenance))
        rows[day] = {
            "day": day - int(days[0]) + 1,
            "date": clock.date(day),
            "partly_worn": clock.day_length_s(day) - row["worn_s"] > MAX_UNWORN_S,
            **row,
        }
    return rows
