"""All sensors on one even clock, a few minutes at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from famcore._analysis.clipping import Clipping
from famcore._analysis.gaps import Gaps
from famcore._analysis.lanes import Lane
from famcore._analysis.streams import Stream
from famcore._checks import Floats
from famcore._errors import InputError
from famcore._io.limits import check_span
from famcore._io.source import Channel

CHUNK_S = 300
_MIN_RATE_HZ = 8.0
# Nothing that the methods look at is this fast, so more samples would only cost time.
_MAX_RATE_HZ = 256.0
_REDUCED_RATE_HZ = 200.0
_CRYSTAL_ERROR = 1e-4


@dataclass(frozen=True)
class Frames:
    second: int
    """When the first frame falls, on the short clock of Gaps: a multiple of CHUNK_S."""
    acc: Floats
    """(N, sensors, 3), NaN where missing."""
    gyr: Floats | None
    fraction_read: float


def sample_at(second: float, rate_hz: float) -> int:
    """The number of the first sample at or after a moment."""
    return math.ceil(second * rate_hz - 1e-6)


def choose_rate(streams: Sequence[Stream]) -> float:
    """That of the fastest accelerometer, so that its samples need no filtering."""
    rates_hz = []
    for stream in streams:
        for track in stream.tracks:
            if "acc" not in track.channels:
                continue
            if track.rate_hz < 0.95 * _MIN_RATE_HZ:
                raise InputError(
                    f"{stream.parts[0].source.name} has {track.rate_hz:.3g} samples a second, and "
                    f"at least {_MIN_RATE_HZ:g} are needed; check --rate and --time-unit"
                )
            rates_hz.append(track.rate_hz)
    if not rates_hz:
        raise InputError("the files hold no samples of acceleration")
    rate_hz = max(*rates_hz, _MIN_RATE_HZ)
    if math.isclose(rate_hz, round(rate_hz, 1), rel_tol=_CRYSTAL_ERROR):
        rate_hz = round(rate_hz, 1)
    rate_hz = round(rate_hz * CHUNK_S) / CHUNK_S  # so that every chunk has the same length
    return rate_hz if rate_hz <= _MAX_RATE_HZ else _REDUCED_RATE_HZ


class _Feed:
    """A stream being read."""

    def __init__(self, stream: Stream, rate_hz: float, clipping: dict[str, Clipping]) -> None:
        self.lanes = [
            Lane(site, track, rate_hz)
            for site, track in zip(stream.sites, stream.tracks, strict=True)
        ]
        self.name = stream.parts[0].source.name
        self.finished = False
        self.fraction_read = 0.0
        self._blocks = stream.blocks()
        self._clipping = clipping

    def read_until(self, end: int) -> None:
        while not self.finished and min(lane.known_until for lane in self.lanes) < end:
            block = next(self._blocks, None)
            if block is None:
                self.finished, self.fraction_read = True, 1.0
                for lane in self.lanes:
                    lane.finish()
                return
            lane = self.lanes[block.track]
            lane.add(block.time, block.values, block.idle)
            self.fraction_read = block.fraction_read
            if lane.site in self._clipping and "acc" in block.values:
                self._clipping[lane.site].add(block.values["acc"])


class Pass:
    """One reading of every stream. Where no sensor has data, at most one chunk is skipped over."""

    def __init__(
        self,
        streams: Sequence[Stream],
        sites: Sequence[str],
        rate_hz: float,
        clipping: dict[str, Clipping] | None = None,
    ) -> None:
        self._feeds = [_Feed(stream, rate_hz, clipping or {}) for stream in streams]
        self._sites, self._rate_hz = sites, rate_hz
        self.lanes = [lane for feed in self._feeds for lane in feed.lanes]
        self.gaps = Gaps()
        self._has_gyr = any("gyr" in lane.channels for lane in self.lanes)

    def __iter__(self) -> Iterator[Frames]:
        second = given_until = all_cut_s = 0
        while True:
            first, end = (sample_at(s, self._rate_hz) for s in (second, second + CHUNK_S))
            for feed in self._feeds:
                feed.read_until(end)
            upcoming = self._next_sample()
            if upcoming is None:
                return
            if upcoming < end:
                if (cut_s := second - given_until - CHUNK_S) > 0:
                    self.gaps.cuts.append((given_until - all_cut_s + CHUNK_S // 2, cut_s))
                    all_cut_s += cut_s
                given_until = second + CHUNK_S
                yield self._gather(second - all_cut_s, first, end)
            second = max(second + CHUNK_S, int(upcoming / self._rate_hz) // CHUNK_S * CHUNK_S)

    def _next_sample(self) -> int | None:
        waiting = [
            (lane.runs[0][0] if lane.runs else lane.known_until, feed.name)
            for feed in self._feeds
            for lane in feed.lanes
            if lane.runs or not feed.finished
        ]
        if not waiting:
            return None
        sample, name = max(waiting)
        check_span(name, sample / self._rate_hz)
        return min(waiting)[0]

    def _gather(self, second: int, first: int, end: int) -> Frames:
        shape = (end - first, len(self._sites), 3)
        arrays: dict[Channel, Floats] = {"acc": np.full(shape, np.nan)}
        if self._has_gyr:  # where one is absent, zeros let its accelerometer carry on
            arrays["gyr"] = np.zeros(shape)
        reached = first
        for lane in self.lanes:
            sensor = self._sites.index(lane.site)
            targets = {name: array[:, sensor] for name, array in arrays.items()}
            reached = max(reached, lane.paste(first, end, targets))
        if self._next_sample() is None:
            arrays = {name: array[: reached - first] for name, array in arrays.items()}
        fraction_read = sum(feed.fraction_read for feed in self._feeds) / len(self._feeds)
        return Frames(second, arrays["acc"], arrays.get("gyr"), fraction_read)


def leave_out(frames: Frames, sensor: int, start_s: int, end_s: int, rate_hz: float) -> None:
    """Marks one sensor as missing between two whole seconds."""
    first, start, end = (sample_at(s, rate_hz) for s in (frames.second, start_s, end_s))
    frames.acc[start - first : end - first, sensor] = np.nan
