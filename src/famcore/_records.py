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
