"""Rigid-body motions with known orientation, and how far an estimate is from it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

GRAVITY = np.array([0, 0, 9.81])
FIELD = np.array([0, 20.0, -44.0])


class Motion(NamedTuple):
    acc: np.ndarray
    gyr: np.ndarray
    mag: np.ndarray
    truth: Rotation

    @property
    def readings(self):
        return self[:3]


def sensed(time, truth_at, *, force=0, field=FIELD, seed=0, noise=1):
    """Readings of truth_at(time). Acceleration and rate describe the step up to each sample."""
    random = np.random.default_rng(seed)
    before = np.r_[2 * time[0] - time[1], time[:-1]]
    truth, shape = truth_at(time), (len(time), 3)
    gyr = (truth_at(before).inv() * truth).as_rotvec() / (time - before)[:, None]
    acc = truth_at((before + time) / 2).apply(GRAVITY + force, inverse=True)
    return Motion(
        acc + random.normal(0, 0.02 * noise, shape),
        gyr + random.normal(0, 0.002 * noise, shape),
        truth.apply(np.array(field), inverse=True) + random.normal(0, 0.2 * noise, shape),
        truth,
    )


def tumbling(seed=0, *, rest_s=0, swing_rad=1.2):
    """A function from times to rotations that sweep every direction after a rest."""
    random = np.random.default_rng(seed)
    pace_rad_s = random.uniform(0.4, 1.3, 3)
    start = Rotation.from_quat(random.normal(size=4))

    def truth_at(time):
        moved_s = np.maximum(time - rest_s, 0)[:, None]
        angles = swing_rad * (1 - np.cos(pace_rad_s * moved_s))
        return Rotation.from_euler("ZYX", angles) * start

    return truth_at


def tumble(seconds, rate=50, *, seed=0, rest_s=0, **options):
    time = np.arange(round(seconds * rate)) / rate
    return sensed(time, tumbling(seed, rest_s=rest_s), seed=seed, **options)


def still(seconds, pose, rate=50, **options):
    time = np.arange(round(seconds * rate)) / rate
    return sensed(time, lambda t: Rotation.from_quat([pose.as_quat()] * len(t)), **options)


def errors_deg(quaternions, truth):
    return np.degrees(
        (Rotation.from_quat(quaternions, scalar_first=True) * truth.inv()).magnitude()
    )


def tilt_errors_deg(quaternions, truth):
    up = (Rotation.from_quat(quaternions, scalar_first=True) * truth.inv()).apply([0, 0, 1])
    return np.degrees(np.arctan2(np.hypot(up[:, 0], up[:, 1]), up[:, 2]))
