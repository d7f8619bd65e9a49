"""Estimates when samples were taken from when they arrived."""

import numpy as np

from famcore._checks import Floats

# Radio and USB deliver in bursts. Within this time, some sample comes with almost no delay.
LOOK_AHEAD_S = 0.5
# A stretch that runs further from the device's stated pace than this has a hole in it.
_MOST_PACE_ERROR = 0.08
_FIRST_PACE_WEIGHT_S = 2.0


class Stamper:
    """A sample was taken no later than it arrived, and a step before the next one.

    The latest times that obey both rules are even through a burst, keep a hole where samples
    were lost, and cannot drift from the computer's clock.
    """

    def __init__(self) -> None:
        self._rows: list[Floats] = []  # arrival, step, values
        self._given_s = -np.inf
        # The same stretches on the computer's clock and the device's: their ratio is its pace.
        self._true_s = self._stated_s = _FIRST_PACE_WEIGHT_S

    def add(self, arrival_s: float, steps_s: Floats, values: Floats) -> None:
        """steps_s is each sample's time since the one before, as far as the device tells."""
        self._rows.append(np.column_stack([np.full(len(values), arrival_s), steps_s, values]))

    def release(self, now_s: float) -> tuple[Floats, Floats] | None:
        """The times and values that later arrivals are unlikely to change."""
        if not self._rows:
            return None
        rows = np.concatenate(self._rows)
        ready = int(np.searchsorted(rows[:, 0], now_s - LOOK_AHEAD_S))
        self._rows = [rows[ready:]] if ready < len(rows) else []
        if not ready:
            return None
        elapsed_s = np.cumsum(rows[:, 1]) * (self._true_s / self._stated_s)
        time_s = elapsed_s + np.minimum.accumulate((rows[:, 0] - elapsed_s)[::-1])[::-1]
        if time_s[0] < self._given_s + rows[0, 1] / 2:  # the device is faster than it says
            time_s = np.maximum(time_s, np.linspace(self._given_s, time_s[-1], len(rows) + 1)[1:])
        true_s, stated_s = time_s[ready - 1] - self._given_s, rows[:ready, 1].sum()
        if abs(true_s / stated_s - 1) < _MOST_PACE_ERROR:
            self._true_s, self._stated_s = self._true_s + true_s, self._stated_s + stated_s
        self._given_s = time_s[ready - 1]
        return time_s[:ready], rows[:ready, 2:]
