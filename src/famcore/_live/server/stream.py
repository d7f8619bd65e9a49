"""Feeds one Tracker from stored samples.

Frames lie on a grid that starts at a whole Unix second, and each takes every sensor's nearest
sample. So what the Tracker sees depends on what is stored, never on how it was batched.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from famcore._events import Activity
from famcore._live.server import samples
from famcore._live.server.blocks import Block, sensor_of
from famcore._live.server.database import Db
from famcore._records import RECORD, EventType, Records
from famcore._sensors import TRACKED_SITES, TRUNK_SITES, Sensor
from famcore._tracker import Mounting, Tracker

SETTLED_S = 30
"""By this long after its time, every event but a fall has been reported."""

_VANISHED_S = 30  # a sensor that is away for longer leaves the layout
_HOLD_S = 0.1  # a sample stands in for its successors this long, to bridge jitter between batches
_BEHIND_S = 3
_FEED_S = 60
# Just under half a period, and no round figure, so that rounded time stamps never tie with it.
_REACH_PERIODS = 0.4637


@dataclass(frozen=True)
class Layout:
    """What a Tracker is built for."""

    sensors: tuple[Sensor, ...]
    rate_hz: float

    def suits(self, other: "Layout") -> bool:
        return self.sensors == other.sensors and self.leads_like(other)

    def leads_like(self, other: "Layout") -> bool:
        """Whether the first sensor, the trunk's if there is one, is the same at about the same
        rate. A phone's rate wavers, which is no reason to start again.
        """
        return self.sensors[0] == other.sensors[0] and 0.75 < self.rate_hz / other.rate_hz < 1.33


def find_layout(db: Db, subject: int, start: float, end: float) -> Layout | None:
    """The trunk and thigh sensors that are worn in the span, each as it last described itself."""
    rows = db.execute(
        "SELECT site, up, forward, rate_hz, end FROM samples WHERE id IN (SELECT id FROM"
        f" (SELECT id, max(start) FROM samples WHERE {samples.OVERLAPPING} GROUP BY site))",
        (subject, start - _VANISHED_S, end),
    )
    by_site = {row["site"]: row for row in rows}
    worn = [by_site[site] for site in TRACKED_SITES if site in by_site]
    trunks = [row for row in worn if row["site"] in TRUNK_SITES]
    # Of two on the trunk the first is used, until it falls well behind the other.
    latest = min(end, max((row["end"] for row in trunks), default=end))
    current = [row for row in trunks if row["end"] > latest - _BEHIND_S]
    worn = current[:1] + worn[len(trunks) :]
    if not worn:
        return None
    sensors = tuple(sensor_of(row["site"], row["up"], row["forward"]) for row in worn)
    # The trunk's rate if there is one, so that a slow sensor's weaker fall detection shows.
    return Layout(sensors, max(row["rate_hz"] for row in current[:1] or worn))


class Stream:
    """A Tracker's state at one moment. Forks take turns in one Tracker, so they cost nothing."""

    def __init__(
        self,
        layout: Layout,
        start: float,
        mountings: Mapping[Sensor, Mounting],
        posture: Activity | None,
    ) -> None:
        self.layout = layout
        self.events: Records = np.empty(0, RECORD)
        """What the tracker has reported since `forget`, in Unix time."""
        self._origin = math.floor(start)
        self._frames = 0
        self.time = float(self._origin)
        """Of the next frame."""
        self._tracker = tracker = Tracker(layout.rate_hz, layout.sensors)
        for sensor, mounting in mountings.items():
            tracker._remount(layout.sensors.index(sensor), mounting)
        if posture:
            tracker._assume(posture)
        self._state = tracker._state()
        self.provenance = tracker._provenance

    @property
    def tracker(self) -> Tracker:
        """For reading, until a fork is used."""
        self._tracker._resume(self._state)
        self._tracker._provenance = self.provenance
        return self._tracker

    def is_before(self, time: float) -> bool:
        """Whether samples from `time` on are still to be fed."""
        return self.time <= time or self._frames <= self._frames_before(time)

    def fork(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def forget(self, before: float) -> None:
        self.events = self.events.compress(self.events["time"] >= before)

    def advance(self, db: Db, subject: int, until: float) -> None:
        last, rate_hz = self._frames_before(until), self.layout.rate_hz
        while self._frames < last:
            frames = np.arange(self._frames, min(last, self._frames + int(_FEED_S * rate_hz)))
            times = self._origin + (frames + _REACH_PERIODS) / rate_hz
            for reach_s in (0, _HOLD_S):  # earlier blocks matter only if the first frame has a hole
                blocks = list(samples.read(db, subject, times[0] - reach_s, times[-1]))
                acc, gyr = _to_frames(blocks, self.layout.sensors, times)
                if not math.isnan(acc[0].sum()):
                    break
            self._feed(acc, gyr)

    def as_if_ended(self) -> Records:
        """The events, with those that are still pending, as if no more samples were to come."""
        ending = self.fork()
        rest = math.ceil(self.layout.rate_hz * (math.ceil(self.time - 1e-6) - self.time) - 1e-3)
        if rest > 0:  # a last second that is mostly there gets its label
            ending._feed(np.full((rest, len(self.layout.sensors), 3), np.nan, np.float32), None)
        ending._keep(ending.tracker.flush()._records)
        return ending.events

    def _frames_before(self, time: float) -> int:
        return math.ceil((time - self._origin) * self.layout.rate_hz - _REACH_PERIODS)

    def _feed(self, acc: NDArray[np.float32], gyr: NDArray[np.float32] | None) -> None:
        tracker = self.tracker
        self._keep(tracker.update_many(acc, gyr)._records)
        self._state, self.provenance = tracker._state(), tracker._provenance
        self._frames += len(acc)
        self.time = self._origin + self._frames / self.layout.rate_hz

    def _keep(self, records: Records) -> None:
        if len(records):
            # Several times as quick as np.concatenate, for arrays with fields.
            events = np.frombuffer(bytearray(self.events.tobytes() + records.tobytes()), RECORD)
            new = events[len(self.events) :]
            new["time"] += self._origin
            new["values"][new["type"] == EventType.TRANSITION.value, 0] += self._origin
            self.events = events


def _to_frames(
    blocks: list[Block], sensors: tuple[Sensor, ...], times: NDArray[np.float64]
) -> tuple[NDArray[np.float32], NDArray[np.float32] | None]:
    acc = np.full((len(times), len(sensors), 3), np.nan, np.float32)
    gyr = (
        np.zeros(acc.shape, np.float32)
        if any("gyr" in block.channels for block in blocks)
        else None
    )
    columns = {(s.site, s.up, s.forward): column for column, s in enumerate(sensors)}
    for block in blocks:
        column = columns.get((block.site, block.up, block.forward))
        first, last = times.searchsorted((block.start, block.end + _HOLD_S)).tolist()
        if column is None or first == last:
            continue
        nearest = block.values.take(block.time.searchsorted(times[first:last], "right") - 1, 0)
        acc[first:last, column] = nearest[:, :3]
        if gyr is not None and "gyr" in block.channels:
            gyr[first:last, column] = nearest[:, 3:6]
    if gyr is not None:  # zeros stand for no gyroscope; a NaN would cost the acceleration too
        gyr[np.isnan(gyr)] = 0
    return acc, gyr
