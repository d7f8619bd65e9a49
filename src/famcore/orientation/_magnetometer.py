"""Hard- and soft-iron calibration: the ellipsoid that the readings lie on, made a sphere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from famcore._checks import Floats, as_floats, as_vectors
from famcore._errors import InputError, warn

_FEWEST_READINGS = 30
_MOST_READINGS = 5_000  # more adds time and no accuracy
_CELLS_IN_REACH = 100
_LEAST_COVERAGE = 0.004  # about what half of all directions gives
_DOUBTFUL_SPREAD = 0.05  # a field that varies this much turns the heading by several degrees
_WORST_SPREAD = 0.2
_MOST_STRETCH = 3
_REMEDY = "record while turning the sensor slowly through every direction, away from iron"
_UPPER = np.triu_indices(3)


@dataclass(frozen=True, eq=False, kw_only=True)
class MagCalibration:
    """Corrects a reading to `matrix @ (reading - offset)`.

    `offset` is the hard iron, and `matrix` undoes the soft iron. `strength` is the corrected
    field's size in the readings' unit, and `spread` its standard deviation as a share of that.
    """

    __module__ = "famcore.orientation"

    offset: Floats
    matrix: Floats
    strength: float
    spread: float

    def apply(self, mag: ArrayLike) -> Floats:
        """Correct a (3,) or (N, 3) array. Missing readings, all-zero ones included, become NaN."""
        array = as_floats(mag, "mag")
        if array.shape == (3,):
            return self.apply(array[None]).reshape(3)
        array = as_vectors(array, "mag")
        known = np.where(_is_present(array)[:, None], array, np.nan)
        corrected: Floats = (known - self.offset) @ np.transpose(self.matrix)
        return corrected


def calibrate_mag(mag: ArrayLike) -> MagCalibration:
    """Fit a calibration to (N, 3) readings taken in all directions in one steady field."""
    readings = as_vectors(mag, "mag")
    readings = _thinned(readings[_is_present(readings)])
    if len(readings) < _FEWEST_READINGS:
        raise InputError(f"mag has only {len(readings)} different readings; {_REMEDY}")
    readings = readings[:: 1 + len(readings) // _MOST_READINGS]
    middle = np.median(readings, axis=0)
    distances = np.linalg.norm(readings - middle, axis=1)
    scale = np.quantile(distances, 0.9)
    points = (readings[distances < 4 * scale] - middle) / scale  # without wild glitches

    centre, matrix = _fit_ellipsoid(points)
    spread = _check_fit((points - centre) @ matrix, matrix)
    size = np.cbrt(np.linalg.det(matrix))
    return MagCalibration(
        offset=middle + scale * centre,
        matrix=matrix / size,
        strength=float(scale / size),
        spread=spread,
    )


def _is_present(mag: Floats) -> NDArray[np.bool_]:
    largest = np.abs(mag).max(axis=1)
    return np.asarray((largest > 1e-50) & (largest < 1e50))


def _thinned(readings: Floats) -> Floats:
    """One reading for each small cell, so that a long pause does not outweigh the turns."""
    if len(readings) < _FEWEST_READINGS:
        return readings
    arms = readings - np.median(readings, axis=0)
    reach = np.quantile(np.linalg.norm(arms, axis=1), 0.995)
    cells = np.round(arms * (_CELLS_IN_REACH / reach)) if reach else arms
    return readings[np.unique(cells, axis=0, return_index=True)[1]]


def _symmetric(upper: Floats) -> Floats:
    matrix = np.zeros((3, 3))
    matrix[_UPPER] = matrix.T[_UPPER] = upper
    return matrix


def _fit_ellipsoid(points: Floats) -> tuple[Floats, Floats]:
    """The centre, and the symmetric matrix that takes the points to the unit sphere."""
    from scipy.optimize import least_squares

    def distances(parameters: Floats) -> Floats:
        # In the readings' own scale: on the sphere's, a far-off centre would fit anything.
        arms = points - parameters[:3]
        stretched = np.linalg.norm(arms @ _symmetric(parameters[3:]), axis=1)
        return np.asarray(np.linalg.norm(arms, axis=1) * (1 - 1 / np.maximum(stretched, 1e-9)))

    sphere = np.linalg.lstsq(np.c_[2 * points, np.ones(len(points))], (points**2).sum(axis=1))[0]
    radius = np.linalg.norm(points - sphere[:3], axis=1).mean()
    start = np.r_[sphere[:3], np.eye(3)[_UPPER] / radius]
    fitted = least_squares(distances, start, loss="cauchy", f_scale=0.03, max_nfev=100).x
    return fitted[:3], _symmetric(fitted[3:])


def _coverage(directions: Floats) -> float:
    """How well the directions pin the worst-known parameter: 1 for all of them, 0 for a circle."""
    x, y, z = directions.T
    linear = np.sqrt(3) * directions
    mixed = np.sqrt(15) * np.c_[x * y, x * z, y * z, (x * x - y * y) / 2]
    harmonics = np.c_[np.ones(len(x)), linear, mixed, np.sqrt(5) / 2 * (3 * z * z - 1)]
    return float(np.linalg.eigvalsh(harmonics.T @ harmonics / len(x))[0])


def _check_fit(corrected: Floats, matrix: Floats) -> float:
    """Refuses a fit that the readings do not support, and returns its spread."""
    sizes = np.linalg.norm(corrected, axis=1)
    spread = float(np.sqrt(np.mean((sizes - 1) ** 2)))
    near = np.abs(sizes - 1) < _WORST_SPREAD
    least, _, most = np.linalg.eigvalsh(matrix)
    if spread > _WORST_SPREAD:
        raise InputError(f"the readings lie on no ellipsoid; {_REMEDY}")
    # One reading for each patch of the sphere, however often it was visited.
    directions = corrected[near] / sizes[near, None]
    _, distinct = np.unique(np.round(directions * 8), axis=0, return_index=True)
    if not most < _MOST_STRETCH * least or _coverage(directions[distinct]) < _LEAST_COVERAGE:
        raise InputError(f"the readings cover too few directions; {_REMEDY}")
    if spread > _DOUBTFUL_SPREAD:
        warn(f"the calibrated field still varies by {spread:.0%}; {_REMEDY}")
    return spread
