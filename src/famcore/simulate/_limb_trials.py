"""Simulated limbs with known paths: the three trials of He and Farajidavar."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from famcore._checks import Floats
from famcore._recording import Recording
from famcore.simulate._body import minimum_jerk
from famcore.simulate._signals import SensorErrors, sensor

SLIDE_M = 0.6
WALK_M = 3.96
GRASP_M = (0.32, 0.12, 0.08)
MOUTH_M = (0.05, 0.2, 0.42)

# Twice the usual consumer part's noise, and a gyroscope about 1°/s off on each axis.
CHEAP_SENSOR = SensorErrors(
    acc_noise_m_s2=0.04, acc_bias_m_s2=0.1, gyr_noise_rad_s=0.004, gyr_bias_rad_s=0.02
)

_REST_S = 2.0
_STRIDE_S = 1.1
_SHANK_M = {"ankle": 0.07, "knee": 0.38}
_ANKLE_TO_HEEL_M = np.array([-0.06, 0.0, -0.07])
_ANKLE_TO_TOE_M = np.array([0.14, 0.0, -0.07])
_ANKLE_TO_SHOE_M = np.array([0.07, 0.0, 0.0])
# The shank's forward lean through one stride, from mid-stance.
_LEAN_PHASES = (0, 0.15, 0.28, 0.42, 0.58, 0.72, 0.86, 1)
_LEANS_DEG = (0, 11, 30, 55, 15, -20, -9, 0)
_SHOULDER_TO_WRIST_M = np.array([0.05, 0.0, -0.55])
_ARM_SWING_DEG = 22.0
_HEEL_OFF, _TOE_OFF, _HEEL_STRIKE, _FOOT_FLAT = 0.14, 0.37, 0.75, 0.86
_TOE_OFF_DEG, _HEEL_STRIKE_DEG = 55.0, -18.0


class Trial(NamedTuple):
    recording: Recording
    position: Floats
    """The true path, from zero."""


def slide(rate: float = 50, seed: int = 0, duration_s: float = 2.0) -> Trial:
    """A sensor pushed along a ruler, without turning."""
    time = np.arange(0, 2 * _REST_S + duration_s, 1 / rate)
    position = np.outer(minimum_jerk((time - _REST_S) / duration_s), [SLIDE_M, 0, 0])
    return _sense(rate, Rotation.identity(len(time)), position, seed)


def eating(rate: float = 50, seed: int = 0, bites: int = 1) -> Trial:
    """A wrist goes from the armrest to the food, to the mouth and back, never quite stopping."""
    bite_s = 4.0 + _REST_S
    time = np.arange(0, _REST_S + bites * bite_s, 1 / rate)
    since_s = np.maximum(time - _REST_S, 0) % bite_s
    reach, lift, back = (minimum_jerk((since_s - start_s) / 1.4) for start_s in (0, 1.2, 2.6))
    at_food, at_mouth = reach - lift, lift - back
    position = np.outer(at_food, GRASP_M) + np.outer(at_mouth, MOUTH_M)
    position[:, 2] += 0.2 * reach * (1 - reach)
    angles_deg = np.outer(at_food, [20, -10, 15]) + np.outer(at_mouth, [70, -60, -70])
    tremor = np.outer((reach - back) * np.sin(2 * np.pi * 8 * time), [1, 1, 1])
    turns = Rotation.from_euler("ZYX", angles_deg + 0.15 * tremor, degrees=True)
    return _sense(rate, turns, position + 1e-4 * tremor, seed)


def walk(
    part: str,
    rate: float = 50,
    seed: int = 0,
    *,
    strides: int = 3,
    length_m: float = WALK_M,
    rise_m: float = 0.0,
    turn_deg: float = 0.0,
    delay_s: float = 0.0,
) -> Trial:
    """A walk from standing to standing. The foot rolls over heel and toe, and the shank over it.

    A wrist swings from a shoulder that travels steadily.
    """
    time = np.arange(0, 2 * _REST_S + (strides + 0.5) * _STRIDE_S, 1 / rate)
    progress = np.clip((time - _REST_S - delay_s) / _STRIDE_S, 0, strides)
    walking = minimum_jerk(progress / 0.2) * minimum_jerk((strides - progress) / 0.2)
    done, phase = np.divmod(progress, 1)

    def between(first: float, last: float) -> Floats:
        return minimum_jerk((phase - first) / (last - first))

    swung = between(_HEEL_OFF + 0.1, _HEEL_STRIKE + 0.07)
    headings = np.radians(turn_deg) * np.arange(strides + 2) / strides
    steps = np.column_stack([np.cos(headings), np.sin(headings), np.zeros(strides + 2)])[1:]
    steps = (steps * length_m + [0, 0, rise_m]) / strides
    stride = done.astype(int)
    ankle = (np.cumsum(steps, axis=0) - steps)[stride] + swung[:, None] * steps[stride]
    ankle[:, 2] += 2.5 * (swung * (1 - swung)) ** 3
    heading = _about(2, np.radians(turn_deg) * (done + swung) / strides)

    if part == "wrist":
        shoulder = gaussian_filter1d(ankle, 0.4 * _STRIDE_S * rate, axis=0, mode="nearest")
        swing_deg = _ARM_SWING_DEG * gaussian_filter1d(
            walking * np.sin(2 * np.pi * phase), 0.1 * rate
        )
        turns = heading * _about(1, np.radians(swing_deg))
        return _sense(rate, turns, shoulder + turns.apply(_SHOULDER_TO_WRIST_M), seed)

    in_air = between(_TOE_OFF, _HEEL_STRIKE)
    on_toe = _TOE_OFF_DEG * (between(_HEEL_OFF, _TOE_OFF + 0.05) - in_air)
    on_heel = _HEEL_STRIKE_DEG * (in_air - between(_HEEL_STRIKE - 0.03, _FOOT_FLAT))
    for lean_deg, pivot_m in ((on_toe, _ANKLE_TO_TOE_M), (on_heel, _ANKLE_TO_HEEL_M)):
        ankle += heading.apply(pivot_m - _about(1, np.radians(lean_deg)).apply(pivot_m))
    if part == "foot":
        turns = heading * _about(1, np.radians(on_toe + on_heel))
        return _sense(rate, turns, ankle + turns.apply(_ANKLE_TO_SHOE_M), seed)
    lean_deg = CubicSpline(_LEAN_PHASES, _LEANS_DEG, bc_type="periodic")(phase)
    turns = heading * _about(1, np.radians(walking * lean_deg))
    return _sense(rate, turns, ankle + turns.apply([0.02, 0.04, _SHANK_M[part]]), seed)


def _about(axis: int, angles_rad: Floats) -> Rotation:
    return Rotation.from_rotvec(np.outer(angles_rad, np.eye(3)[axis]))


def _sense(rate: float, turns: Rotation, position: Floats, seed: int) -> Trial:
    """Each seed straps the sensor on another way round."""
    mounting = Rotation.from_quat(np.random.default_rng([seed, 1]).normal(size=4))
    quaternions = (turns * mounting).as_quat(scalar_first=True)
    recording = sensor(rate, quaternions, position, errors=CHEAP_SENSOR, seed=seed)
    return Trial(recording, position - position[0])
