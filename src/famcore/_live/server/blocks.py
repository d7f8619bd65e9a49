"""Short unbroken runs of one sensor's samples: the unit that is received, stored and replayed."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from famcore._checks import MAX_ACC_M_S2, MAX_GYR_RAD_S, Floats
from famcore._sensors import Sensor

MAX_BLOCK_S = 10.0
"""Bounds how far back a query for a time has to look, so it may never be lowered."""

_LIMITS = {"acc": MAX_ACC_M_S2, "gyr": MAX_GYR_RAD_S, "mag": float(np.finfo(np.float32).max)}
_LONGEST_HOLE_S = 0.25  # longer ones split a block, so that late samples can fill them

sensor_of = lru_cache(maxsize=512)(Sensor)


@dataclass(frozen=True, slots=True)
class Block:
    site: str
    rate_hz: float
    up: str | None
    forward: str | None
    channels: tuple[str, ...]
    """"acc", then "gyr" and "mag" if present: three columns of `values` each."""
    time: Floats
    """Unix seconds, rising."""
    values: NDArray[np.float32]

    @property
    def start(self) -> float:
        return float(self.time[0])

    @property
    def end(self) -> float:
        return float(self.time[-1]) + 1 / self.rate_hz

    def channel(self, name: str) -> NDArray[np.float32]:
        """NaN if the sensor did not send it."""
        if name not in self.channels:
            return np.full((len(self.time), 3), np.nan, np.float32)
        first = 3 * self.channels.index(name)
        return self.values[:, first : first + 3]

    def select(self, keep: NDArray[np.bool_]) -> list[Self]:
        """The kept samples, as blocks that are short and unbroken."""
        time, values = self.time, self.values
        if not keep.all():
            time, values = time[keep], values[keep]
        if not len(time):
            return []
        if time[-1] - time[0] < MAX_BLOCK_S and (time[1:] - time[:-1] <= _LONGEST_HOLE_S).all():
            return [self if time is self.time else replace(self, time=time, values=values)]
        part = (time - time[0]) // MAX_BLOCK_S
        breaks = (time[1:] - time[:-1] > _LONGEST_HOLE_S) | (part[1:] != part[:-1])
        edges = [0, *(breaks.nonzero()[0] + 1).tolist(), len(time)]
        return [replace(self, time=time[a:b], values=values[a:b]) for a, b in pairwise(edges)]


def to_blocks(
    site: str,
    rate_hz: float,
    axes: tuple[str | None, str | None],
    time: Floats,
    channels: dict[str, Floats],
) -> list[Block]:
    """Samples whose acceleration is missing are left out: a sensor that sends them is silent."""
    values = np.concatenate(list(channels.values()), axis=1)
    if not abs(values).max() <= min(_LIMITS.values()):
        values[abs(values) > [_LIMITS[name] for name in channels for _ in "xyz"]] = np.nan
    block = Block(site, rate_hz, *axes, tuple(channels), time, values.astype(np.float32))
    return block.select(abs(block.channel("acc")).sum(axis=1) > 0)
