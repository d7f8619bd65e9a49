"""Measures what a file holds, in one pass and constant memory."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from famcore._errors import InputError
from famcore._io.source import Block, Source, Track

# Samples that come in packets pause for less than this.
_SHORTEST_GAP_S = 0.5
_SHORTEST_GAP_PERIODS = 4
_GAPS_LISTED = 5


@dataclass
class Tally:
    """Of one track. Times are seconds from the source's start."""

    track: Track
    samples: int = 0
    missing: int = 0
    first_s: float = 0.0
    last_s: float = 0.0
    steps: int = 0
    stepped_s: float = 0.0
    """The sum of the `steps` between samples that are neither gaps nor idle."""
    repeats: int = 0
    steps_back: int = 0
    idle_spans: int = 0
    idle_s: float = 0.0
    gaps: int = 0
    gap_s: float = 0.0
    longest_gaps: list[tuple[float, float]] = field(default_factory=list)
    """(length, start)"""
    _latest_s: float = 0.0
    _idle: list[tuple[float, float]] = field(default_factory=list)

    @property
    def rate_hz(self) -> float:
        return self.steps / self.stepped_s if self.stepped_s > 0 else self.track.rate_hz

    @property
    def length_s(self) -> float:
        return self.last_s - self.first_s + 1 / self.rate_hz

    def add(self, block: Block) -> None:
        times = [*block.time[:1], *(start for start, _ in block.idle)]
        if times and not (self.samples or self.idle_spans):
            self.first_s = self.last_s = min(times)
        self._idle += block.idle
        self.idle_spans += len(block.idle)
        self.idle_s += sum(end - start for start, end in block.idle)
        period_s = 1 / self.track.rate_hz
        self.last_s = max([self.last_s, *(end - period_s for _, end in block.idle)])
        if len(block.time):
            self._add_times(np.append(self._latest_s, block.time) if self.samples else block.time)
            self.samples += len(block.time)
            values = block.values[self.track.channels[0]]
            lost = ~np.isfinite(values).all(axis=1)
            if self.track.channels[0] == "acc":
                lost |= ~values.any(axis=1)
            self.missing += int(lost.sum())

    def _add_times(self, times: np.ndarray) -> None:
        steps = np.diff(times)
        shortest_s = max(_SHORTEST_GAP_S, _SHORTEST_GAP_PERIODS / self.track.rate_hz)
        if 2 * np.count_nonzero(steps) < len(steps):  # Stamps of whole seconds.
            shortest_s += 1
        usual = np.abs(steps) <= shortest_s
        self.steps += int(usual.sum())
        self.stepped_s += float(steps[usual].sum())
        self.repeats += int(np.sum(steps == 0))
        self.steps_back += int(np.sum(steps < 0))
        rows = np.flatnonzero(steps > shortest_s)
        idle_s = self._idle_until(times[rows + 1]) - self._idle_until(times[rows])
        lost_s = steps[rows] - idle_s - 1 / self.track.rate_hz
        lost = steps[rows] - idle_s > shortest_s
        self.gaps += int(lost.sum())
        self.gap_s += float(lost_s[lost].sum())
        found = zip(lost_s[lost].tolist(), times[rows][lost].tolist(), strict=True)
        self.longest_gaps = heapq.nlargest(_GAPS_LISTED, [*self.longest_gaps, *found])
        self._latest_s, self.last_s = float(times[-1]), max(self.last_s, float(times[-1]))
        self._idle = [span for span in self._idle if span[1] > self._latest_s]

    def _idle_until(self, times: np.ndarray) -> np.ndarray:
        if not self._idle:
            return np.zeros(len(times))
        edges = np.ravel(sorted(self._idle))
        totals = np.cumsum(np.diff(edges, prepend=edges[0]) * (np.arange(len(edges)) % 2))
        return np.asarray(np.interp(times, edges, totals))


def tally(source: Source, progress: Callable[[float], None]) -> list[Tally]:
    tallies = [Tally(track) for track in source.tracks]
    for block in source.blocks():
        tallies[block.track].add(block)
        progress(block.fraction_read)
    if not any(one.samples for one in tallies):
        raise InputError("; ".join([f"{source.name}: it holds no samples", *source.problems]))
    return tallies
