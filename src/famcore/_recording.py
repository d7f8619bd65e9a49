"""The samples of one sensor."""

from collections.abc import Iterable
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from famcore._checks import Floats, as_floats, as_positive, as_vectors
from famcore._errors import InputError


class Recording:
    """One sensor's samples, in its own axes.

    `acc` (m/s²), `gyr` (rad/s) and `mag` (µT) are (N, 3), or None if absent. `time` is seconds
    from `start`, and is evenly spaced at `rate` unless given. `idle` lists the (start, end)
    spans, in the same seconds, in which the device lay still and stored nothing.
    """

    __module__ = "famcore"

    def __init__(
        self,
        rate: float,
        acc: ArrayLike | None = None,
        gyr: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        *,
        time: ArrayLike | None = None,
        start: datetime | None = None,
        idle: Iterable[tuple[float, float]] = (),
    ) -> None:
        self.rate = as_positive(rate, "rate")
        channels: dict[str, Floats] = {}
        count = None
        for name, values in (("acc", acc), ("gyr", gyr), ("mag", mag)):
            if values is not None:
                channels[name] = as_vectors(values, name, count)
                count = len(channels[name])
        if count is None:
            raise InputError("a Recording needs at least one of acc, gyr and mag")
        if not (start is None or isinstance(start, datetime)):
            raise InputError(f"start must be a datetime or None, not {start!r}")
        self.acc = channels.get("acc")
        self.gyr = channels.get("gyr")
        self.mag = channels.get("mag")
        self.time = np.arange(count) / self.rate if time is None else _as_times(time, count)
        self.start = start
        self.idle = _as_spans(idle)

    def __repr__(self) -> str:
        channels = [name for name in ("acc", "gyr", "mag") if getattr(self, name) is not None]
        since = f" from {self.start}" if self.start else ""
        return (
            f"<Recording of {', '.join(channels)}: "
            f"{len(self.time):,} samples at {self.rate:.6g} Hz{since}>"
        )


def _as_times(time: ArrayLike, count: int) -> Floats:
    times = as_floats(time, "time")
    if times.shape != (count,):
        raise InputError(f"time must have shape ({count},), one for each sample, not {times.shape}")
    if not np.isfinite(times).all():
        raise InputError("time holds NaN or infinity; leave those samples out")
    return times


def _as_spans(idle: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    spans = as_floats(list(idle), "idle")
    if spans.size and not (spans.shape[1:] == (2,) and (spans[:, 0] <= spans[:, 1]).all()):
        raise InputError("idle must list (start, end) pairs of seconds, with start <= end")
    return tuple((start, end) for start, end in spans.tolist())
