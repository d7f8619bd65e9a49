"""The twin of csrc/trajectory: a textbook Kalman filter with full matrices, then Rauch, Tung and
Striebel's smoother over the whole recording, where the C uses windows and an adjoint."""

from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

NONE, LOOSE, BRIEF_REST, LONG_REST, FORCED_REST = range(5)
VELOCITY, ATTITUDE, GYR_BIAS, ACC_BIAS, LEVER = (slice(i, i + 3) for i in range(0, 15, 3))
GRAVITY = 9.80665


def skew(vector):
    return np.cross(np.eye(3), vector)


def turn(gyr, next_gyr, step_s):
    coning = np.cross(gyr, next_gyr) * step_s**2 / 12
    return Rotation.from_rotvec((gyr + next_gyr) * step_s / 2 + coning).as_matrix()


def levelled(attitude, acc, gyr, rate_hz):
    count = int(min(len(acc) - 1, 3 * rate_hz))
    now, up = attitude, np.zeros(3)
    for i in range(count):
        up += (i + 1) * (count - i) * now @ acc[i]
        now = now @ turn(gyr[i], gyr[i + 1], 1 / rate_hz)
    return Rotation.align_vectors([0, 0, 1], up)[0].as_matrix() @ attitude


class Filter:
    def __init__(self, acc, gyr, attitude, settings):
        self.acc, self.gyr, self.settings = acc, gyr, settings
        self.attitude = levelled(attitude, acc, gyr, settings.rate_hz)
        self.state = np.zeros(15)
        self.state[LEVER] = settings.lever_m
        doubts = [2, 0.1, settings.gyr_bias_rad_s, settings.acc_bias_m_s2, settings.lever_doubt_m]
        self.covariance = np.diag(np.repeat(doubts, 3) ** 2)
        self.covariance[5, 5] = 0
        self.refused_s = 0.0

    def predict(self, first, last, velocity):
        """Integrates the samples, and returns the errors' transition matrix."""
        s, step_s = self.settings, 1 / self.settings.rate_hz
        acc = self.acc[first : last + 1] - self.state[ACC_BIAS]
        gyr = self.gyr[first : last + 1] - self.state[GYR_BIAS]
        transition = np.eye(15)
        for i in range(last - first):
            velocity[first + i] = self.state[VELOCITY]
            force = self.attitude @ acc[i]
            self.attitude = self.attitude @ turn(gyr[i], gyr[i + 1], step_s)
            gained = (force + self.attitude @ acc[i + 1]) * step_s / 2
            self.state[VELOCITY] += gained - [0, 0, GRAVITY * step_s]
            transition[VELOCITY, ATTITUDE] -= skew(gained)
            transition[VELOCITY, ACC_BIAS] -= self.attitude * step_s
            transition[ATTITUDE, GYR_BIAS] -= self.attitude * step_s
        span_s = (last - first) * step_s
        jolts = np.sum((s.jolt_share * step_s * np.diff(acc, axis=0)) ** 2)
        spins = np.sum((s.turn_noise_s * gyr[:-1]) ** 2)
        clipped = s.clipped_noise_rad**2 * np.sum(np.abs(gyr[:-1]) >= s.gyr_limit_rad_s)
        noise = [
            s.velocity_noise_m_s**2 * span_s + jolts,
            s.attitude_noise_rad**2 * span_s + (spins + clipped) * step_s,
            s.gyr_bias_noise_rad_s**2 * span_s,
            s.acc_bias_noise_m_s2**2 * span_s,
            0,
        ]
        self.covariance = transition @ self.covariance @ transition.T + np.diag(np.repeat(noise, 3))
        return transition

    def correct(self, row, anchor, slack_m_s, span_s):
        """Returns the anchor as used, the covariance before the correction, and the correction."""
        if anchor == NONE:
            return NONE, self.covariance, np.zeros(15)
        seen = np.zeros((3, 15))
        seen[:, VELOCITY] = np.eye(3)
        seen[:, LEVER] = -self.attitude @ skew(self.gyr[row] - self.state[GYR_BIAS])
        surprise = -seen @ self.state
        slack = np.eye(3) * slack_m_s**2 * 0.025 / span_s
        if anchor != LOOSE:
            spread = seen @ self.covariance @ seen.T + slack
            if surprise @ np.linalg.solve(spread, surprise) > self.settings.gate:
                self.refused_s += span_s
                if anchor == BRIEF_REST and self.refused_s <= self.settings.patience_s:
                    return NONE, self.covariance, np.zeros(15)
                anchor, size = FORCED_REST, surprise @ surprise
                added = [size, min(size / GRAVITY**2, 0.1**2), 0, 0, 0]
                self.covariance = self.covariance + np.diag(np.repeat(added, 3))
            self.refused_s = 0.0
        before = self.covariance
        gain = before @ seen.T @ np.linalg.inv(seen @ before @ seen.T + slack)
        kept = np.eye(15) - gain @ seen
        self.covariance = kept @ before @ kept.T + gain @ slack @ gain.T
        correction = gain @ surprise
        self.state += correction
        self.attitude = Rotation.from_rotvec(correction[ATTITUDE]).as_matrix() @ self.attitude
        return anchor, before, correction


def smooth(acc, gyr, anchors, slack_m_s, settings):
    """The velocity at each sample, and the anchors as used."""
    settings = SimpleNamespace(**settings)
    kalman = Filter(acc, gyr, np.eye(3), settings)
    end, stride = len(acc) - 1, max(1, int(settings.rate_hz / 40 + 0.5))
    velocity, used, nodes = np.zeros((end + 1, 3)), np.zeros(end + 1, int), []
    for first in range(0, end, stride):
        last, at_start = min(first + stride, end), kalman.covariance
        transition = kalman.predict(first, last, velocity)
        span_s = (last - first) / settings.rate_hz
        used[first:], before, correction = kalman.correct(
            last, anchors[last], slack_m_s[last], span_s
        )
        # Scaled to a unit diagonal, as the variances span many orders of magnitude.
        scale = np.outer(*[1 / np.sqrt(np.maximum(np.diag(before), 1e-30))] * 2)
        inverse = np.linalg.pinv(before * scale, 1e-14, hermitian=True) * scale
        nodes.append((first, last, at_start @ transition.T @ inverse, correction))
    velocity[end], errors = kalman.state[VELOCITY], np.zeros(15)
    for first, last, gain, correction in reversed(nodes):
        at_end = errors + correction
        errors = gain @ at_end
        velocity[first:last] += np.linspace(errors, at_end, last - first, False)[:, VELOCITY]
    return velocity, used
