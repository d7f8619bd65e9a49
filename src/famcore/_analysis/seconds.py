"""A summary of each second of each sensor: small enough to keep for a whole recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from famcore._analysis.frames import CHUNK_S, Frames
from famcore._arrays import spans_of
from famcore._checks import GRAVITY_M_S2
from famcore._core.survey import spreads

Singles: TypeAlias = NDArray[np.float32]
Flags: TypeAlias = NDArray[np.bool_]
Span: TypeAlias = tuple[int, int]
"""Whole seconds: the first, and the one after the last."""

MILLI_G_M_S2 = GRAVITY_M_S2 / 1000
# Stillness is judged against the sensor's own noise, within what is usual for such sensors.
_STILL_TIMES_NOISE = 2.5
_STILL_LIMITS_M_S2 = (20 * MILLI_G_M_S2, 50 * MILLI_G_M_S2)
# Less than this is a repeated value, not a measurement.
_LEAST_NOISE_M_S2 = 0.1 * MILLI_G_M_S2


@dataclass(frozen=True)
class Seconds:
    """One sensor. Everything is in m/s², and NaN in a second with no data."""

    mean: Singles
    deviation: Singles
    peak: Singles

    @cached_property
    def present(self) -> Flags:
        return ~np.isnan(self.deviation)

    @cached_property
    def change(self) -> Singles:
        """How far the mean moved since the second before."""
        steps = np.diff(self.mean, axis=0, prepend=self.mean[:1])
        change: Singles = np.sqrt(np.einsum("ij,ij->i", steps, steps))
        return change

    @property
    def reads_gravity(self) -> bool:
        """Whether most seconds are near 1 g, as they are in the right unit."""
        near = np.abs(np.linalg.norm(self.mean, axis=1) - GRAVITY_M_S2) < GRAVITY_M_S2 / 2
        return bool(2 * near.sum() > self.present.sum())

    @cached_property
    def still(self) -> Flags:
        measured = self.deviation[self.deviation > _LEAST_NOISE_M_S2]
        noise = np.quantile(measured, 0.05) if len(measured) else 0.0
        limit = float(np.clip(_STILL_TIMES_NOISE * noise, *_STILL_LIMITS_M_S2))
        return (self.deviation < limit) & (self.change < limit)


def summarise(frames: Frames, rate_hz: float) -> Singles:
    """(sensors, seconds, 5), for join_summaries."""
    edges = np.ceil((frames.second + np.arange(CHUNK_S + 1)) * rate_hz - 1e-6).astype(np.int64)
    edges -= edges[0]
    return spreads(frames.acc, np.append(edges[edges < len(frames.acc)], len(frames.acc)))


def join_summaries(summaries: Sequence[tuple[int, Singles]]) -> list[Seconds]:
    """Takes each chunk's first second and summary."""
    if not summaries:
        return []
    last_second, last = summaries[-1]
    table = np.full((len(last), last_second + last.shape[1], 5), np.nan, np.float32)
    for second, summary in summaries:
        table[:, second : second + summary.shape[1]] = summary
    return [Seconds(rows[:, :3], rows[:, 3], rows[:, 4]) for rows in table]


def stretches_of(flags: Flags, at_least_s: int = 1) -> list[Span]:
    return [(start, end) for start, end in spans_of(flags).tolist() if end - start >= at_least_s]
