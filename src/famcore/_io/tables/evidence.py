"""What the numbers themselves say about their units."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats
from famcore._io.units import STANDARD_GRAVITY_M_S2, UNITS, Unit

# Over a second, a body's own acceleration nearly cancels and gravity stays.
_GRAVITY_WINDOW_S = 1.0
_LEAST_STEADY_SHARE = 0.4
# Movement with no gravity in it can average 1 m/s², and must not pass for 1 g.
_LEAST_SHARE_IN_G = 0.75
# A turning sensor shortens the mean, and a swinging limb lengthens it. The more that the header
# says, the less the data must prove.
STRICT_RANGE_G = (0.7, 1.5)
NAMED_RANGE_G = (0.6, 2.5)
STATED_RANGE_G = (0.33, 3.0)
_MILLI_G_TOLERANCE = 0.1
# A second's mean differs from 1 g by the sensor's error and a share of that second's movement.
_MOST_ERROR_G = 0.3
_MOST_SHARE_OF_SPREAD = 0.5
_LEAST_SECONDS_THAT_FIT = 0.9
_CALM_G = 0.1
_LEAST_ROWS_IN_TURN = 100
_MOST_SENSORS_IN_TURN = 8
_LEAST_JUMP_SHARE = 0.1
_LEAST_JUMP_RATIO = 3
_TILT_WINDOW_S = 0.25
_LEAST_MOVING_WINDOWS = 4
# In its true unit a gyroscope shows about as much tilting as gravity, or less, since the body's own
# acceleration looks like tilt too. The wrong one of rad/s and deg/s is 57 times off.
_MOST_TURN_RATIO = 2.5
# On a still sensor, a gyroscope's bias is compared with an accelerometer's noise.
_MOST_BIAS_RATIO = 150
_FASTEST_RAD_S = 35.0
"""2,000 deg/s, the range of common gyroscopes."""
_STILL_RAD_S = 0.15
_STILL_TILT_RAD = 0.02


class Level(NamedTuple):
    """The size of the lasting part of an acceleration, in its own unit."""

    size: float
    share: float
    """Of the size of the whole signal."""
    whole_numbers: bool
    sizes: Floats
    """Of each second's mean."""
    spreads: Floats
    """Of each second's samples about their mean."""

    @property
    def steady(self) -> bool:
        return self.share > _LEAST_STEADY_SHARE

    def in_g(self, unit: Unit) -> float:
        return self.size * unit.size / STANDARD_GRAVITY_M_S2

    def is_gravity(self, unit: Unit, range_g: tuple[float, float]) -> bool:
        return range_g[0] < self.in_g(unit) < range_g[1] and not self.rests_at_zero(unit)

    def rests_at_zero(self, unit: Unit) -> bool:
        one_g = STANDARD_GRAVITY_M_S2 / unit.size
        calm = self.sizes[self.spreads < _CALM_G * one_g]
        return bool(len(calm) and np.median(calm) < STATED_RANGE_G[0] * one_g)

    def unit(self, range_g: tuple[float, float]) -> Unit | None:
        """The one in which nearly every second shows gravity."""
        if unit := self._unit_on_average(range_g):
            one_g = STANDARD_GRAVITY_M_S2 / unit.size
            allowed = _MOST_ERROR_G * one_g + _MOST_SHARE_OF_SPREAD * self.spreads
            if np.mean(np.abs(self.sizes - one_g) <= allowed) >= _LEAST_SECONDS_THAT_FIT:
                return unit
        return None

    def _unit_on_average(self, range_g: tuple[float, float]) -> Unit | None:
        # Whole numbers may be counts, and 1,024 of those cannot be told from 1,000 mg.
        if not self.whole_numbers and abs(self.in_g(UNITS["mg"]) - 1) < _MILLI_G_TOLERANCE:
            return UNITS["mg"]
        range_g = STRICT_RANGE_G if self.whole_numbers else range_g
        if self.is_gravity(UNITS["g"], range_g) and self.share > _LEAST_SHARE_IN_G:
            return UNITS["g"]
        return UNITS["m/s^2"] if self.steady and self.is_gravity(UNITS["m/s^2"], range_g) else None


def present(values: Floats) -> NDArray[np.bool_]:
    """The rows that are neither missing nor all zero."""
    sizes = np.abs(values).max(axis=1)
    return np.asarray((sizes > 1e-12) & (sizes < 1e12))


def _window_means(values: Floats, length: float) -> Floats:
    count = int(min(max(length, 1), len(values)))
    return np.asarray(values[: len(values) // count * count].reshape(-1, count, 3).mean(axis=1))


def measure_level(values: Floats, rate_hz: float) -> Level:
    length = rate_hz * _GRAVITY_WINDOW_S
    sizes = np.linalg.norm(_window_means(values, length), axis=1)
    spreads = np.sqrt(np.maximum(_window_means(values**2, length).sum(axis=1) - sizes**2, 0))
    size = float(np.median(sizes))
    share = size / float(np.median(np.linalg.norm(values, axis=1)))
    return Level(size, share, bool((values == np.rint(values)).all()), sizes, spreads)


def takes_turns(values: Floats) -> bool:
    """Whether rows alternate between sensors: no body jumps to and fro at every sample."""
    if len(values) < _LEAST_ROWS_IN_TURN:
        return False

    def change(rows: int) -> float:
        return float(np.median(np.linalg.norm(values[rows:] - values[:-rows], axis=1)))

    size = float(np.median(np.linalg.norm(values, axis=1)))

    def each_shows_gravity(count: int) -> bool:
        """Unlike the phases of a stride or a vibration that repeats every few rows."""
        turns = np.array([np.median(values[first::count], axis=0) for first in range(count)])
        alike = np.abs(np.linalg.norm(turns, axis=1) / size - 1).max() < _MOST_ERROR_G
        return bool(alike and np.linalg.norm(np.ptp(turns, axis=0)) > _LEAST_JUMP_SHARE * size)

    nearest = change(1)
    return nearest > _LEAST_JUMP_SHARE * size and any(
        _LEAST_JUMP_RATIO * change(count) < nearest and each_shows_gravity(count)
        for count in range(2, _MOST_SENSORS_IN_TURN + 1)
    )


@dataclass
class Turning:
    """Compares a gyroscope with the tilting of gravity, batch after batch."""

    peak: float = 0.0
    whole_numbers: bool = True
    moving_windows: int = 0
    squares: Floats = field(default_factory=lambda: np.zeros((2, 2)))
    """Of the tilt by the gyroscope and by gravity, summed over still and over moving windows."""

    def add(self, gyr: Floats, acc: Floats | None, rate_hz: float) -> None:
        rows = present(gyr)
        if rows.any():
            self.peak = max(self.peak, float(np.quantile(np.abs(gyr[rows]).max(axis=1), 0.995)))
            self.whole_numbers &= bool((gyr[rows] == np.rint(gyr[rows])).all())
        if acc is None or not (rows := rows & present(acc)).any():
            return
        length = max(round(rate_hz * _TILT_WINDOW_S), 1)
        up, rate = _window_means(acc[rows], length), _window_means(gyr[rows], length)
        up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-12)
        turned = np.cross(up[1:] + up[:-1], rate[1:] + rate[:-1]) * (length / rate_hz / 4)
        squares = np.sum(np.square([turned, np.diff(up, axis=0)]), axis=2)
        moving = squares[1] > _STILL_TILT_RAD**2
        self.moving_windows += int(moving.sum())
        self.squares += [squares[:, ~moving].sum(axis=1), squares[:, moving].sum(axis=1)]

    @property
    def moved(self) -> bool:
        return self.moving_windows >= _LEAST_MOVING_WINDOWS

    @property
    def too_fast_for_rad_s(self) -> bool:
        return self.peak > _FASTEST_RAD_S

    @property
    def settled(self) -> bool:
        enough = self.moving_windows >= 10 * _LEAST_MOVING_WINDOWS
        return self.too_fast_for_rad_s or (enough and self.unit() is not None)

    def unit(self) -> Unit | None:
        radians, degrees = UNITS["rad/s"], UNITS["deg/s"]
        turned, tilted = np.sqrt(self.squares[int(self.moved)])
        fast = self.too_fast_for_rad_s
        if self.peak == 0 or (self.peak < _STILL_RAD_S and not self.moved):
            return radians
        if self.moved and turned < _MOST_TURN_RATIO * tilted and not (fast or self.whole_numbers):
            return radians
        if self.peak * degrees.size > 2 * _FASTEST_RAD_S:
            return None
        if self.moved:
            # Whole numbers may be counts, of which the coarsest common scale has 14 to 1 deg/s.
            most = _MOST_TURN_RATIO / 2 if self.whole_numbers else 2 * _MOST_TURN_RATIO
            likely = fast or turned > 2 * _MOST_TURN_RATIO * tilted
            return degrees if likely and turned * degrees.size < most * tilted else None
        impossible = fast or turned > _MOST_BIAS_RATIO * tilted
        return degrees if impossible and not self.whole_numbers else None
