"""Puts every device's samples on one even clock."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._clock import Resampler
from famcore._io.binary.famrec import Feed
from famcore._io.source import Channel
from famcore._live.devices.device import Device, Samples

PATIENCE_S = 3.0
"""How long the other devices wait for a silent one."""
_MOST_FRAMES_S = 10


class Frames(NamedTuple):
    first: int
    """Frame k is at k / rate seconds."""
    length: int
    sites: dict[str, dict[Channel, Floats]]
    """(length, 3), with NaN where missing. A site with no acceleration is left out."""


class _Lane:
    """One feed's resampled runs, waiting for the other feeds."""

    def __init__(self, device: Device, feed: Feed, rate_hz: float) -> None:
        self.device, self.feed = device, feed
        self.resampler = Resampler(rate_hz, feed.channels, feed.rate_hz, 0.0)
        self.runs: deque[tuple[int, Floats]] = deque()
        self.heard_s: float | None = None

    def take(self, begin: int, end: int) -> dict[Channel, Floats]:
        values = np.full((end - begin, 3 * len(self.feed.channels)), np.nan)
        while self.runs and self.runs[0][0] < end:
            first, run = self.runs.popleft()
            due = run[max(begin - first, 0) : end - first]
            values[max(first - begin, 0) :][: len(due)] = due
            if first + len(run) > end:
                self.runs.appendleft((end, run[end - first :]))
        channels = zip(self.feed.channels, np.hsplit(values, len(self.feed.channels)), strict=True)
        return {
            channel: vectors
            for channel, vectors in channels
            if channel not in self.device.doubts and not np.isnan(vectors).all()
        }


class Aligner:
    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self._lanes: dict[tuple[str, Feed], _Lane] = {}
        self._given = 0

    def add(self, device: Device, samples: Samples) -> None:
        key = device.site, samples.feed
        if key not in self._lanes:
            self._lanes[key] = _Lane(device, samples.feed, self.rate_hz)
        lane = self._lanes[key]
        lane.runs += lane.resampler.update_many(samples.time_s, samples.values)
        lane.heard_s = float(samples.time_s[-1])

    def release(self, now_s: float) -> Iterator[Frames]:
        """The frames that no device will add to; all of them, if now_s is infinite."""
        lanes = self._lanes.values()
        for lane in lanes:
            if lane.heard_s is not None and now_s - lane.heard_s > PATIENCE_S:
                lane.runs += lane.resampler.flush()
                lane.heard_s = None
        reached = [lane.resampler.next_output for lane in lanes if lane.heard_s is not None]
        end = min(reached) if reached else max((x.resampler.next_output for x in lanes), default=0)
        if math.isfinite(now_s):
            end = max(end, math.floor((now_s - PATIENCE_S) * self.rate_hz))
        while self._given < end:
            yield self._next_frames(end)

    def _next_frames(self, end: int) -> Frames:
        begin, lanes = self._given, self._lanes.values()
        resumes = min((lane.runs[0][0] for lane in lanes if lane.runs), default=end)
        if resumes > begin:  # a gap, which may be days long
            self._given = min(resumes, end)
            return Frames(begin, self._given - begin, {})
        self._given = min(end, begin + round(_MOST_FRAMES_S * self.rate_hz))
        sites: dict[str, dict[Channel, Floats]] = {}
        for lane in lanes:
            sites.setdefault(lane.device.site, {}).update(lane.take(begin, self._given))
        return Frames(begin, self._given - begin, {s: c for s, c in sites.items() if "acc" in c})
