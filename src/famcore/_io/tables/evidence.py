"""What the numbers themselves say about their units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats
from famcore._io.units import STANDARD_GRAVITY_M_S2, UNITS, Unit

# Over a second, a body's own acceleration nearly cancels and gravity stays.
_GRAVITY_WINDOW_S = 1.0
_LEAST_STEADY_SHARE = 0.4
# A turning sensor shortens the mean, and a swinging limb lengthens it. The more that the header
# says, the less the data must prove.
STRICT_RANGE_G = (0.7, 1.5)
NAMED_RANGE_G = (0.6, 2.5)
STATED_RANGE_G = (0.33, 3.0)
# Whole numbers may be counts, and 1,024 of those lie only 2% from 1,000 mg.
_MILLI_G_TOLERANCE = 0.01
_TILT_WINDOW_S = 0.25
_LEAST_CORRELATION = 0.5
_LEAST_TILT_WINDOWS = 6
_FASTEST_RAD_S = 35.0
"""2,000 deg/s, the range of common gyroscopes."""
_STILL_RAD_S = 0.15
_STILL_TILT_RAD = 0.01


class Level(NamedTuple):
    """The size of the lasting part of an acceleration, in its own unit."""

    size: float
    steady: bool
    """Most of the signal is that part, as with gravity."""
    whole_numbers: bool

    def in_g(self, unit: Unit) -> float:
        return self.size * unit.size / STANDARD_GRAVITY_M_S2

    def is_gravity(self, unit: Unit, range_g: tuple[float, float]) -> bool:
        return range_g[0] < self.in_g(unit) < range_g[1]

    def unit(self, range_g: tuple[float, float]) -> Unit | None:
        tolerance = _MILLI_G_TOLERANCE if self.whole_numbers else 10 * _MILLI_G_TOLERANCE
        if abs(self.in_g(UNITS["mg"]) - 1) < tolerance:
            return UNITS["mg"]
        range_g = STRICT_RANGE_G if self.whole_numbers else range_g
        fitting = (unit for unit in (UNITS["g"], UNITS["m/s^2"]) if self.is_gravity(unit, range_g))
        return next(fitting, None) if self.steady else None


def present(values: Floats) -> NDArray[np.bool_]:
    """The rows that are neither missing nor all zero."""
    sizes = np.abs(values).max(axis=1)
    return np.asarray((sizes > 0) & (sizes < 1e12))


def _window_means(values: Floats, length: float) -> Floats:
    count = int(min(max(length, 1), len(values)))
    return np.asarray(values[: len(values) // count * count].reshape(-1, count, 3).mean(axis=1))


def measure_level(values: Floats, rate_hz: float) -> Level:
    size = np.median(np.linalg.norm(_window_means(values, rate_hz * _GRAVITY_WINDOW_S), axis=1))
    steady = size > _LEAST_STEADY_SHARE * np.median(np.linalg.norm(values, axis=1))
    return Level(float(size), bool(steady), bool((values == np.rint(values)).all()))


@dataclass
class Turning:
    """Compares a gyroscope with the turning of gravity, batch after batch."""

    peak: float = 0.0
    whole_numbers: bool = True
    windows: int = 0
    expected_squares: float = 0.0
    seen_squares: float = 0.0
    products: float = 0.0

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
        expected = np.cross(up[1:] + up[:-1], rate[1:] + rate[:-1]) * length / rate_hz / 4
        seen = np.diff(up, axis=0)
        self.windows += len(seen)
        self.expected_squares += float(np.sum(expected**2))
        self.seen_squares += float(np.sum(seen**2))
        self.products += float(np.sum(expected * seen))

    @property
    def scale_rad_s(self) -> float | None:
        """The size of the unit, once the two agree well enough to measure it."""
        spread = np.sqrt(self.expected_squares * self.seen_squares)
        moved = self.seen_squares > _STILL_TILT_RAD**2 * _LEAST_TILT_WINDOWS
        if self.windows < _LEAST_TILT_WINDOWS or not moved:
            return None
        agree = abs(self.products) > _LEAST_CORRELATION * spread
        return abs(self.products) / self.expected_squares if agree else None

    @property
    def settled(self) -> bool:
        return self.scale_rad_s is not None or self.peak > _FASTEST_RAD_S

    def unit(self) -> Unit | None:
        radians, degrees = UNITS["rad/s"], UNITS["deg/s"]
        if scale := self.scale_rad_s:
            return next((u for u in (radians, degrees) if 0.4 < scale / u.size < 2.5), None)
        if self.peak < _STILL_RAD_S:
            return radians
        if self.whole_numbers or self.peak * degrees.size > 2 * _FASTEST_RAD_S:
            return None
        # In rad/s it would tilt the sensor ten times further than gravity shows.
        impossible = self.windows and self.expected_squares > 100 * self.seen_squares
        return degrees if self.peak > _FASTEST_RAD_S or impossible else None
