"""Gathers what walking and sitting show of each sensor's mounting, during the first pass."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from famcore._analysis.frames import CHUNK_S, Frames, leave_out
from famcore._analysis.seconds import MILLI_G_M_S2, Singles, spans_of
from famcore._analysis.trackers import QuietTracker
from famcore._checks import Floats
from famcore._events import Activity
from famcore._records import ACTIVITIES, EventType
from famcore._sensors import Sensor
from famcore._timeline import Timeline

# The slowest shuffle shakes a sensor more than this.
MOVING_M_S2 = 25 * MILLI_G_M_S2
_SHAKEN_M_S2 = 100 * MILLI_G_M_S2
_LEFT_BEHIND_S = 10
_SHORTEST_WALK_S = 2


@dataclass(frozen=True)
class Sighting:
    """A direction in a sensor's axes, seen from `start` to `end` (s)."""

    start: int
    end: int
    direction: Floats
    weight: float


@dataclass
class Walks:
    seconds: list[int] = field(default_factory=list)
    """Those spent walking."""
    forwards: dict[int, list[tuple[Floats, Sighting]]] = field(default_factory=dict)
    """For each sensor, independent sightings of forward, each with the up that it goes with."""


class WalkFinder:
    """Runs a Tracker that knows no mounting over the chunks in which something moves."""

    def __init__(self, rate_hz: float, sites: Sequence[str]) -> None:
        self._tracker = QuietTracker(rate_hz, [Sensor(site) for site in sites])
        self._rate_hz = rate_hz
        self._chunk_seconds: list[int] = []
        self._moved_before = False
        self._walks = Walks(forwards={sensor: [] for sensor in range(len(sites))})

    def add(self, frames: Frames, summary: Singles) -> None:
        """May blank parts of the frames."""
        deviations = summary[:, :, 3]
        shaken = np.fmax.reduce(deviations) > _SHAKEN_M_S2
        moves = bool(spans_of(np.fmax.reduce(deviations) > MOVING_M_S2, _SHORTEST_WALK_S))
        # The chunk after a walk often holds the sitting that shows where a thigh's front is.
        wanted, self._moved_before = moves or self._moved_before, moves
        if not wanted:
            return
        for sensor, deviation in enumerate(deviations):
            for start, end in spans_of(shaken & (deviation < MOVING_M_S2), _LEFT_BEHIND_S):
                leave_out(frames, sensor, frames.second + start, frames.second + end, self._rate_hz)
        self._chunk_seconds.append(frames.second)
        self._note(self._tracker.update_many(frames.acc, frames.gyr))

    def finish(self) -> Walks:
        if self._chunk_seconds:
            self._note(self._tracker.flush())
        return self._walks

    def _note(self, timeline: Timeline) -> None:
        epochs = timeline._rows(EventType.EPOCH)
        walked = epochs["time"][epochs["code"] == ACTIVITIES.index(Activity.WALKING)].astype(int)
        starts = [self._chunk_seconds[chunk] for chunk in (walked // CHUNK_S).tolist()]
        self._walks.seconds += np.add(starts, walked % CHUNK_S).astype(int).tolist()
        second = self._chunk_seconds[-1]
        for sensor, mounting in enumerate(self._tracker._mounting()):
            if mounting.up is not None and mounting.forward is not None:
                sighting = Sighting(second, second + CHUNK_S, mounting.forward, 1)
                self._walks.forwards[sensor].append((mounting.up, sighting))
                self._tracker._remount(sensor, mounting._replace(forward=None))
