"""Madgwick and Mahony as their papers write them, and the input rules of all three filters."""

import numpy as np
from scipy.spatial.transform import Rotation

UP = np.array([0.0, 0.0, 1.0])
NORTH_WEST_UP = Rotation.from_rotvec(-np.pi / 2 * UP)  # from east-north-up


def unit(vector):
    return vector / np.linalg.norm(vector)


def from_wxyz(q):
    return Rotation.from_quat(q, scalar_first=True)


def advanced(q, rate, step_s):
    """One Euler step of dq/dt = q (0, rate) / 2, not normalised."""
    return q + step_s / 2 * np.r_[-q[1:] @ rate, q[0] * rate + np.cross(q[1:], rate)]


def levelling(up):
    axis = np.cross(up, UP)
    angle = np.arctan2(np.linalg.norm(axis), up[2])
    return Rotation.from_rotvec(angle * (unit(axis) if axis.any() else np.array([1.0, 0, 0])))


class Filter:
    """Decides which readings count. Subclasses start and step."""

    def __init__(self, rate):
        self.period_s = 1 / rate
        self.waited_s = np.inf
        self.rotation = Rotation.identity()

    def update_many(self, acc, gyr, mag=None, dt=None):
        mag = [None] * len(acc) if mag is None else mag
        dt = [self.period_s] * len(acc) if dt is None else dt
        return np.array([self.update(*sample) for sample in zip(acc, gyr, mag, dt, strict=True)])

    def update(self, acc, gyr, mag, dt):
        if not (acc.any() and (np.abs(acc) <= 10_000).all()):
            acc = None
        if mag is not None and not (mag.any() and np.isfinite(mag).all()):
            mag = None
        self.waited_s += dt
        after_gap = self.waited_s > max(0.5, 2.5 * self.period_s)
        if (np.abs(gyr) <= 1_000).all() and (acc is not None or (gyr.any() and not after_gap)):
            if after_gap:
                self.start(acc, gyr, mag)
            else:
                self.step(acc, gyr, mag, self.waited_s)
            self.waited_s = 0
        return self.output().as_quat(scalar_first=True)

    def output(self):
        return self.rotation


class Published(Filter):
    """Takes its tilt from the first sample, and its heading from the first field."""

    def start(self, acc, gyr, mag):
        self.rotation = levelling(self.rotation.apply(acc)) * self.rotation
        self.has_heading = False
        self.face_north(mag)

    def step(self, acc, gyr, mag, step_s):
        self.follow(acc, gyr, mag if self.has_heading else None, step_s)
        self.face_north(mag)

    def face_north(self, mag):
        if mag is not None and not self.has_heading:
            east, north, _ = self.rotation.apply(mag)
            self.rotation = Rotation.from_rotvec(np.arctan2(east, north) * UP) * self.rotation
            self.has_heading = True


def gradient(q, north, up, measured):
    """J'f for the earth-frame direction (north, 0, up)."""
    w, x, y, z = q
    jacobian = 2 * north * np.array([[0, 0, -2 * y, -2 * z], [-z, y, x, -w], [y, z, w, x]])
    jacobian += 2 * up * np.array([[-y, z, -w, x], [x, w, z, y], [0, -2 * x, -2 * y, 0]])
    return jacobian.T @ (from_wxyz(q).apply([north, 0, up], inverse=True) - measured)


class Madgwick(Published):
    def __init__(self, rate, gain=0.041):
        super().__init__(rate)
        self.gain = gain

    def follow(self, acc, gyr, mag, step_s):
        q = (NORTH_WEST_UP * self.rotation).as_quat(scalar_first=True)
        following = advanced(q, gyr, step_s)
        if acc is not None:
            slope = gradient(q, 0.0, 1.0, unit(acc))
            if mag is not None:
                field = from_wxyz(q).apply(unit(mag))
                slope += gradient(q, np.hypot(*field[:2]), field[2], unit(mag))
            following -= self.gain * step_s * unit(slope)
        self.rotation = NORTH_WEST_UP.inv() * from_wxyz(following)


class Mahony(Published):
    def __init__(self, rate, kp=0.5, ki=0.003):
        super().__init__(rate)
        self.kp, self.ki, self.bias = kp, ki, np.zeros(3)

    def follow(self, acc, gyr, mag, step_s):
        error = np.zeros(3)
        if acc is not None:
            error += np.cross(unit(acc), self.rotation.apply(UP, inverse=True))
            if mag is not None:
                field = self.rotation.apply(unit(mag))
                expected = self.rotation.apply([0, np.hypot(*field[:2]), field[2]], inverse=True)
                error += np.cross(unit(mag), expected)
        self.bias -= self.ki * step_s * error
        q = self.rotation.as_quat(scalar_first=True)
        self.rotation = from_wxyz(advanced(q, gyr - self.bias + self.kp * error, step_s))
