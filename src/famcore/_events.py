"""What a Tracker reports. The order of each enum matches csrc/activity/events.h."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import TypeAlias


class Activity(StrEnum):
    """What the wearer did during one second."""

    STANDING = auto()
    SITTING = auto()
    LYING = auto()
    WALKING = auto()
    RUNNING = auto()
    CYCLING = auto()
    TRANSITION = auto()
    UNKNOWN_POSTURE = auto()
    UNKNOWN_MOVEMENT = auto()
    NOT_WORN = auto()
    NO_DATA = auto()


class TransitionKind(StrEnum):
    """The postures before and after a transition."""

    SIT_TO_STAND = auto()
    STAND_TO_SIT = auto()
    SIT_TO_LIE = auto()
    LIE_TO_SIT = auto()
    STAND_TO_LIE = auto()
    LIE_TO_STAND = auto()


class FallStage(StrEnum):
    """A fall is suspected first, and later either confirmed or recovered."""

    SUSPECTED = auto()
    CONFIRMED = auto()
    RECOVERED = auto()


def _without_nan(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_without_nan, value))
    return None if value != value else value


class _Event:
    """Compares field by field, with NaN equal to NaN."""

    __slots__: tuple[str, ...] = ()

    def _key(self) -> object:
        return _without_nan(tuple(getattr(self, name) for name in self.__slots__))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Event):
            return NotImplemented
        return type(self) is type(other) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((type(self), self._key()))


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Epoch(_Event):
    """The second [time, time + 1)."""

    time: float
    activity: Activity
    step_frequency: float
    """Steps a second; NaN unless stepping."""
    intensity: float
    """Mean modulus of acceleration with gravity removed, summed over three axes, in m/s²."""
    tilt_deg: tuple[float, ...]
    """Each sensor's mean angle from upright, in the order of the tracker's sensors."""


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Transition(_Event):
    """A change of posture."""

    start: float
    end: float
    kind: TransitionKind
    peak_lean_deg: float
    """The trunk's greatest forward lean on the way; NaN without a trunk sensor."""


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Step(_Event):
    """A foot strike, of either foot."""

    time: float


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Fall(_Event):
    """One stage of a fall. Every stage carries the time of the impact."""

    time: float
    stage: FallStage


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Lean(_Event):
    """The trunk has stayed bent forward, from `time`, while standing or walking."""

    time: float
    angle_deg: float


Event: TypeAlias = Epoch | Transition | Step | Fall | Lean
