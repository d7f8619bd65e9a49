"""Gathers what walking, rising and sitting show of each sensor's mounting."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from famcore._analysis.frames import CHUNK_S, Frames, leave_out
from famcore._analysis.rises import sight_rises
from famcore._analysis.seconds import MILLI_G_M_S2, Singles, Span, stretches_of
from famcore._analysis.trackers import QuietTracker
from famcore._checks import GRAVITY_M_S2, Floats
from famcore._events import Activity
from famcore._records import ACTIVITIES, EventType
from famcore._sensors import TRUNK_SITES, Sensor
from famcore._timeline import Timeline

# The slowest shuffle shakes a sensor more than this.
MOVING_M_S2 = 25 * MILLI_G_M_S2
_SHAKEN_M_S2 = 100 * MILLI_G_M_S2
_LEFT_BEHIND_S = 10
_SHORTEST_WALK_S = 2
_ENOUGH_WALKING_S = 60
_ON_FOOT = [ACTIVITIES.index(Activity.WALKING), ACTIVITIES.index(Activity.RUNNING)]
# Pedalling swings a raised thigh hard, with no jolt from the heel, under a trunk that stays put.
_PEDALLING_M_S2 = 350 * MILLI_G_M_S2
_PEDALLING_CREST = 1.9
_PEDALLING_TRUNK_SHARE = 0.25
_PEDALLING_S = 8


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
    """Those spent walking or running."""
    rises: dict[int, list[Sighting]] = field(default_factory=dict)
    """For each sensor, up as getting up or down showed it. Gathered until there is a good walk."""
    forwards: dict[int, list[tuple[Floats, Sighting]]] = field(default_factory=dict)
    """For each sensor, independent sightings of forward, each with the up that it goes with."""


class WalkFinder:
    """Runs a Tracker that knows no mounting over the chunks in which something moves."""

    def __init__(self, rate_hz: float, sites: Sequence[str]) -> None:
        self._tracker = QuietTracker(rate_hz, [Sensor(site) for site in sites])
        self._rate_hz = rate_hz
        self._chunk_seconds: list[int] = []
        self._moved_before = False
        self._trunk = next((i for i, site in enumerate(sites) if site in TRUNK_SITES), None)
        self._walks = Walks()

    def add(self, frames: Frames, summary: Singles) -> None:
        """May blank parts of the frames."""
        deviations = summary[:, :, 3]
        shaken = np.fmax.reduce(deviations) > _SHAKEN_M_S2
        moves = bool(stretches_of(np.fmax.reduce(deviations) > MOVING_M_S2, _SHORTEST_WALK_S))
        # The chunk after a walk often holds the sitting that shows where a thigh's front is.
        wanted, self._moved_before = moves or self._moved_before, moves
        if not wanted:
            return
        if self._trunk is not None and len(self._walks.seconds) < _ENOUGH_WALKING_S:
            for sensor, second, up in sight_rises(frames, summary, self._trunk, self._rate_hz):
                self._walks.rises.setdefault(sensor, []).append(Sighting(second, second, up, 1))
        rides = _rides(summary, self._trunk)
        for sensor, deviation in enumerate(deviations):
            left_behind = stretches_of(shaken & (deviation < MOVING_M_S2), _LEFT_BEHIND_S)
            for start, end in (*rides, *left_behind):
                leave_out(frames, sensor, frames.second + start, frames.second + end, self._rate_hz)
        self._chunk_seconds.append(frames.second)
        self._note(self._tracker.update_many(frames.acc, frames.gyr))

    def finish(self) -> Walks:
        if self._chunk_seconds:
            self._note(self._tracker.flush())
        return self._walks

    def _note(self, timeline: Timeline) -> None:
        epochs = timeline._rows(EventType.EPOCH)
        walked = epochs["time"][np.isin(epochs["code"], _ON_FOOT)].astype(int)
        starts = [self._chunk_seconds[chunk] for chunk in (walked // CHUNK_S).tolist()]
        self._walks.seconds += np.add(starts, walked % CHUNK_S).astype(int).tolist()
        second = self._chunk_seconds[-1]
        # Far from any walk, what a lone thigh takes for sitting may be lying on one side.
        near_walk = bool(self._walks.seconds) and self._walks.seconds[-1] >= second - CHUNK_S
        for sensor, mounting in enumerate(self._tracker._mounting()):
            if mounting.up is not None and mounting.forward is not None:
                sighting = Sighting(second, second + CHUNK_S, mounting.forward, 1)
                if near_walk:
                    self._walks.forwards.setdefault(sensor, []).append((mounting.up, sighting))
                self._tracker._remount(sensor, mounting._replace(forward=None))


def _rides(summary: Singles, trunk: int | None) -> list[Span]:
    """With no mounting to go by, pedalling could pass for a walk and give a false up."""
    deviations, peaks = summary[:, :, 3], summary[:, :, 4]
    pedals = (deviations > _PEDALLING_M_S2) & (peaks - GRAVITY_M_S2 < _PEDALLING_CREST * deviations)
    if trunk is not None:
        pedals &= ~(deviations[trunk] > _PEDALLING_TRUNK_SHARE * deviations)
    around = np.convolve(pedals.any(axis=0), np.ones(2 * _PEDALLING_S + 1))
    return stretches_of(around[_PEDALLING_S:-_PEDALLING_S] > _PEDALLING_S)
