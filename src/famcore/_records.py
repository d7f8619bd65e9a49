"""Events as rows of an array, laid out like fam_event in csrc/activity/events.h."""

from collections.abc import Iterable
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from famcore._events import (
    Activity,
    Epoch,
    Event,
    Fall,
    FallStage,
    Lean,
    Step,
    Transition,
    TransitionKind,
)

Records: TypeAlias = NDArray[np.void]

RECORD = np.dtype([("type", "i4"), ("code", "i4"), ("time", "f8"), ("values", "f8", 5)])
ACTIVITIES = tuple(Activity)
KINDS = tuple(TransitionKind)
STAGES = tuple(FallStage)


class EventType(IntEnum):
    EPOCH = 0
    TRANSITION = 1
    STEP = 2
    FALL = 3
    LEAN = 4


def to_event(type_: int, code: int, time: float, values: list[float], sensors: int) -> Event:
    if type_ == EventType.EPOCH:
        return Epoch(
            time=time,
            activity=ACTIVITIES[code],
            step_frequency=values[0],
            intensity=values[1],
            tilt_deg=tuple(values[2 : 2 + sensors]),
        )
    if type_ == EventType.STEP:
        return Step(time=time)
    if type_ == EventType.TRANSITION:
        return Transition(start=time, end=values[0], kind=KINDS[code], peak_lean_deg=values[1])
    if type_ == EventType.FALL:
        return Fall(time=time, stage=STAGES[code])
    return Lean(time=time, angle_deg=values[0])


def to_records(events: Iterable[Event]) -> Records:
    rows = [
        (type_, code, time, (*values, 0, 0, 0, 0, 0)[:5])
        for type_, code, time, *values in map(_fields, events)
    ]
    return np.array(rows, RECORD)


def _fields(event: Event) -> tuple[float, ...]:
    match event:
        case Epoch():
            values = (event.step_frequency, event.intensity, *event.tilt_deg)
            return EventType.EPOCH, ACTIVITIES.index(event.activity), event.time, *values
        case Transition():
            code = KINDS.index(event.kind)
            return EventType.TRANSITION, code, event.start, event.end, event.peak_lean_deg
        case Step():
            return EventType.STEP, 0, event.time
        case Fall():
            return EventType.FALL, STAGES.index(event.stage), event.time
        case Lean():
            return EventType.LEAN, 0, event.time, event.angle_deg
