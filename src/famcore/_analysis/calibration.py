"""Gain and offset of an accelerometer, from the fact that every still pose should read 1 g."""

from dataclasses import dataclass

import numpy as np

from famcore._analysis.seconds import Seconds
from famcore._checks import GRAVITY_M_S2, Floats

_WINDOW_S = 5
# Poses within about 10° count once, so that a night on the back does not outweigh the rest.
_CELL_G = 0.17
# A fit is used only if an error in the poses' readings grows by less than this in every figure.
_MAX_ERROR_GROWTH = 3.0
# Under this, angles are already good to about half a degree.
_GOOD_ENOUGH_G = 0.01
# Beyond these the fault is in the units or the device, not in its calibration.
_MAX_GAIN_ERROR = 0.2
_MAX_OFFSET_G = 0.3
_ITERATIONS = 8


@dataclass(frozen=True)
class Calibration:
    """The true acceleration is gain * reading + offset."""

    gain: Floats
    offset_m_s2: Floats
    poses: int
    error_before_g: float
    error_after_g: float

    def apply(self, acc: Floats) -> Floats:
        return acc * self.gain + self.offset_m_s2

    def __str__(self) -> str:
        gains = ", ".join(f"{gain:.3f}" for gain in self.gain)
        offsets = ", ".join(f"{offset:+.2f}" for offset in self.offset_m_s2)
        return (
            f"calibrated from {self.poses} still poses (gain {gains}; offset {offsets} m/s²), "
            f"which cut the error from {1000 * self.error_before_g:.0f} "
            f"to {1000 * self.error_after_g:.0f} mg"
        )


def calibrate(sensor: Seconds) -> Calibration | str:
    """The calibration, or why there is none."""
    poses_g = _still_poses_g(sensor)
    too_few = "not calibrated: it was still in too few directions"
    if len(poses_g) < 6:
        return too_few
    error_before_g = _error_g(poses_g)
    if error_before_g < _GOOD_ENOUGH_G:
        return f"needs no calibration: still poses are {1000 * error_before_g:.0f} mg from 1 g"
    gain, offset_g = np.ones(3), np.zeros(3)
    for _ in range(_ITERATIONS):  # Gauss-Newton, which needs few from so near the answer
        corrected = poses_g * gain + offset_g
        sizes = np.linalg.norm(corrected, axis=1, keepdims=True)
        slopes = np.hstack([corrected * poses_g, corrected]) / sizes
        step, _, _, singular = np.linalg.lstsq(slopes, 1 - sizes[:, 0])
        if singular[-1] < 1 / _MAX_ERROR_GROWTH:
            return too_few
        gain, offset_g = gain + step[:3], offset_g + step[3:]
    error_after_g = _error_g(poses_g * gain + offset_g)
    if (
        np.abs(gain - 1).max() > _MAX_GAIN_ERROR
        or np.abs(offset_g).max() > _MAX_OFFSET_G
        or error_after_g > max(_GOOD_ENOUGH_G, error_before_g / 3)
    ):
        return f"not calibrated: no gain and offset explain its error of {error_before_g:.3f} g"
    return Calibration(gain, offset_g * GRAVITY_M_S2, len(poses_g), error_before_g, error_after_g)


def _still_poses_g(sensor: Seconds) -> Floats:
    length = len(sensor.still) // _WINDOW_S * _WINDOW_S
    still = sensor.still[:length].reshape(-1, _WINDOW_S).all(axis=1)
    middles = np.flatnonzero(still) * _WINDOW_S + _WINDOW_S // 2
    readings_g = sensor.mean[middles].astype(np.float64) / GRAVITY_M_S2
    readings_g = readings_g[np.abs(np.linalg.norm(readings_g, axis=1) - 1) < 0.5]
    cells = np.round(readings_g / _CELL_G) @ [1, 32, 1024]
    _, members, counts = np.unique(cells, return_inverse=True, return_counts=True)
    sums = [np.bincount(members, readings_g[:, axis], len(counts)) for axis in range(3)]
    poses_g: Floats = np.column_stack(sums) / counts[:, None]
    return poses_g


def _error_g(poses_g: Floats) -> float:
    return float(np.sqrt(np.mean((np.linalg.norm(poses_g, axis=1) - 1) ** 2)))
