"""The adaptive orientation filter with dense matrices. csrc/orientation explains each constant."""

import numpy as np
from numpy.linalg import norm
from scipy.spatial.transform import Rotation

from reference.orientation import UP, Filter, levelling, unit

INTERVAL_S = 0.199
GRAVITY = 9.80665
TILT, VELOCITY, YAW = [0, 1], [2, 3], 4
GYR_BIAS, ACC_BIAS, GYR_GAIN = slice(5, 8), slice(8, 11), slice(11, 20)
HEADING, DRIFT, NORTH, VERTICAL, OFFSET, DELAY = 0, 1, 2, 3, slice(4, 7), 7
COMPASS_START = np.array([3, 0.002, 0.3, 0.3, 0.03, 0.03, 0.03, 0.01])


def level_start(gyr_bias=0.03):
    return np.repeat([0.3, 0.5, 0, gyr_bias, 0.05, 0.005], [2, 2, 1, 3, 3, 9])


class Kalman:
    def __init__(self, deviations):
        self.x = np.zeros(len(deviations))
        self.p = np.diag(deviations**2)

    def forget(self, deviations):
        count = len(deviations)
        self.p[:count] = self.p[:, :count] = 0
        self.p[:count, :count] = np.diag(deviations**2)

    def predict(self, transition, added):
        self.p = transition @ self.p @ transition.T + np.diag(added)

    def observe(self, sensitivity, residual, variance):
        innovation = sensitivity @ self.p @ sensitivity.T + variance * np.eye(len(residual))
        gain = self.p @ sensitivity.T @ np.linalg.inv(innovation)
        self.x += gain @ residual
        self.p -= gain @ innovation @ gain.T


class Rest:
    def __init__(self):
        self.acc, self.gyr, self.sway, self.steady_s = np.zeros(3), np.zeros(3), 0, 0

    def update(self, acc, gyr, duration_s):
        steady = norm(acc - self.acc) < 0.1 and norm(gyr - self.gyr) < 0.02
        self.steady_s = self.steady_s + duration_s if steady else 0
        share = duration_s / (duration_s + min(self.steady_s, 2))
        self.sway += share * (steady * norm(gyr - self.gyr) ** 2 - self.sway)
        self.acc += share * (acc - self.acc)
        self.gyr += share * (gyr - self.gyr)
        return self.steady_s > 1.1

    def reads_bias(self, bias, deviation):
        if norm(self.gyr) > 0.7:
            return abs(self.acc @ unit(self.gyr)) < 0.8 * GRAVITY
        excess, up = self.gyr - bias, unit(self.acc)
        limit = 0.02 + 1.5 * deviation + 5 * norm(np.cross(excess, up))
        return abs(excess @ up) < limit or norm(self.gyr) < norm(bias) / 2


class Leveller(Kalman):
    def __init__(self):
        super().__init__(level_start())
        self.rotation, self.rest, self.restarted = Rotation.identity(), Rest(), True
        self.force = np.zeros(3)
        self.force_variance = self.speed_variance = self.age_s = self.lost_s = 0
        self.begin_interval()

    def begin_interval(self):
        self.duration_s = self.acc_duration_s = self.rate_squared = self.bridged = 0
        self.acc, self.gyr, self.velocity, self.distance = np.zeros((4, 3))
        self.attitude, self.attitude_turn = np.zeros((3, 3)), np.zeros((3, 9))

    def turn(self, rotation):
        self.rotation, self.force = rotation * self.rotation, rotation.apply(self.force)

    def level_on(self, force):
        self.force = force
        self.turn(levelling(force))
        self.forget(level_start()[:YAW])
        self.x[:YAW] = self.speed_variance = self.lost_s = 0
        self.restarted = True

    def recalibrate(self, gyr_bias):
        self.forget(level_start(gyr_bias))
        self.x[ACC_BIAS.start :] = 0

    def step(self, acc, gyr, step_s, period_s):
        rate = (np.eye(3) + self.x[GYR_GAIN].reshape(3, 3)) @ (gyr - self.x[GYR_BIAS])
        change = Rotation.from_rotvec(rate * step_s)
        self.rotation = self.rotation * change
        matrix = self.rotation.as_matrix()
        self.duration_s += step_s
        self.rate_squared += rate @ rate * step_s
        self.gyr += gyr * step_s
        self.attitude += matrix * step_s
        self.attitude_turn += np.kron(matrix, rate * step_s)
        if step_s > 1.5 * period_s:
            self.bridged += rate @ rate * ((step_s - period_s) ** 2 / 0.25) ** 2
        if acc is not None:
            force, half = acc - self.x[ACC_BIAS], change.as_quat()[:3]
            swept = np.cross(half, force)
            self.velocity += matrix @ (force - swept + np.cross(half, swept) / 2) * step_s
            self.acc += acc * step_s
            self.acc_duration_s += step_s
        self.distance += self.velocity * step_s

    def advance(self):
        transition = np.eye(20)
        transition[[*TILT, YAW], GYR_BIAS] = -self.attitude
        transition[[*TILT, YAW], GYR_GAIN] = self.attitude_turn
        if self.acc_duration_s:
            transition[2:4, :2] = GRAVITY * self.acc_duration_s * np.array([[0, 1], [-1, 0]])
            transition[2:4, ACC_BIAS] = -self.attitude[:2] * self.acc_duration_s / self.duration_s
        walks = np.repeat([0.0015, 0.003, 0.0015, 2e-4, 3e-4, 1e-5], [2, 2, 1, 3, 3, 9])
        added = walks**2 * self.duration_s
        added[[*TILT, YAW]] += 0.002**2 * self.rate_squared + self.bridged
        added[5:] *= (np.diag(self.p) < level_start() ** 2)[5:]
        self.predict(transition, added)
        self.x[VELOCITY] += self.velocity[:2]

    def observe_velocity(self):
        duration_s = self.duration_s
        mean = self.x[VELOCITY] - self.velocity[:2] + self.distance[:2] / duration_s
        unusual = self.velocity / self.acc_duration_s - self.force
        share = duration_s / (duration_s + min(self.age_s, 2))
        self.age_s += duration_s
        self.force = self.force + share * unusual
        self.force_variance += share * (unusual @ unusual - self.force_variance)
        self.speed_variance += share * (mean @ mean - self.speed_variance)
        variance = 0.04**2 + self.speed_variance + 0.2**2 * self.rate_squared / duration_s
        variance += 0.15**2 * max(self.force_variance, unusual @ unusual)
        self.observe(np.eye(20)[VELOCITY], -mean, variance / duration_s)

    def drift_variance(self):
        up = self.rotation.as_matrix()[2]
        return up @ self.p[GYR_BIAS, GYR_BIAS] @ up

    def bias_agrees(self):
        gyr, bias, drift = self.gyr / self.duration_s, self.x[GYR_BIAS], self.drift_variance()
        resting = self.rest.update(self.acc / self.acc_duration_s, gyr, self.duration_s)
        if resting and self.rest.reads_bias(bias, np.sqrt(drift)):
            if norm(self.rest.gyr - bias) ** 2 > 0.03**2 + 4 * drift:
                return False
            variance = (0.002**2 + 2 * self.rest.sway) / self.duration_s
            self.observe(np.eye(20)[GYR_BIAS], gyr - bias, variance)
        return True

    def correct(self):
        self.observe_velocity()
        bias_agrees = self.bias_agrees()
        self.turn(Rotation.from_rotvec([*self.x[TILT], 0]))
        self.x[TILT] = 0
        if not bias_agrees:
            self.recalibrate(0.002)
            self.x[GYR_BIAS] = self.rest.gyr
            self.level_on(self.rotation.apply(self.rest.acc))
            return
        cosine = unit(self.force)[2]
        self.lost_s = self.lost_s + self.duration_s if cosine < 0.99 else 0
        if self.lost_s > 5:
            self.recalibrate(0.1)
            self.level_on(self.force)
        elif self.age_s < 2 and cosine < 0.94:
            self.level_on(self.force)

    def end_interval(self):
        is_whole = self.duration_s >= INTERVAL_S
        self.advance()
        report = {
            "duration_s": self.duration_s,
            "rate_squared": self.rate_squared / self.duration_s if is_whole else 0,
            "tilt": self.p[0, 0] + self.p[1, 1],
            "drift": self.drift_variance(),
            "yaw": self.bridged,
            "restarted": self.restarted,
        }
        self.restarted = False
        if is_whole and self.acc_duration_s:
            self.correct()
        self.begin_interval()
        return report


def fit_field(rows):
    """Ridge regression of (rotation, field, duration) rows: field, offset, mean squared error."""
    weights, seen_s = np.zeros(0), 0
    for _, _, duration_s in rows:
        share = duration_s / (duration_s + min(seen_s, 8))
        weights, seen_s = np.r_[weights * (1 - share), share], seen_s + duration_s
    roots = np.repeat(np.sqrt(weights), 3)
    design = np.vstack([np.c_[np.eye(3), rotation] for rotation, _, _ in rows]) * roots[:, None]
    fields = np.concatenate([field for _, field, _ in rows]) * roots
    solution = np.linalg.solve(design.T @ design + np.diag([0] * 3 + [0.01] * 3), design.T @ fields)
    return solution[:3], solution[3:], norm(design @ solution - fields) ** 2


class Compass(Kalman):
    def __init__(self, field):
        super().__init__(COMPASS_START)
        self.x[HEADING] = self.adopt(field, np.zeros(3))
        self.readings, self.rival, self.is_provisional = [], [], True
        self.disturbance = self.agreed_s = self.disagreed_s = 0

    def adopt(self, field, offset):
        self.strength = norm(field)
        self.x[NORTH:DELAY] = np.r_[np.hypot(*field[:2]), field[2], offset] / self.strength
        return np.arctan2(field[0], field[1])

    def advance(self, level):
        duration_s = level["duration_s"]
        fading = duration_s / (duration_s + 10)
        transition = np.eye(8)
        transition[:2, DRIFT] = duration_s, 1 - fading
        added = duration_s * np.array([0, 0, 1e-3, 1e-3, 3e-4, 3e-4, 3e-4, 0]) ** 2
        added *= np.diag(self.p) < COMPASS_START**2
        added[HEADING] = level["yaw"] + duration_s * 0.003**2 * (1 + level["rate_squared"])
        added[DRIFT] = 2 * fading * level["drift"]
        self.predict(transition, added)
        self.x = transition @ self.x

    def compare(self, rotation, field, rate):
        headed = Rotation.from_rotvec(self.x[HEADING] * UP).as_matrix()
        north, up = self.x[[NORTH, VERTICAL]]
        sensitivity = np.zeros((3, 8))
        sensitivity[:, OFFSET] = headed @ rotation
        sensitivity[:, DELAY] = np.cross(headed @ rate, [0, north, up])
        seen = headed @ field / self.strength - sensitivity @ self.x
        sensitivity[[0, 1, 2], [HEADING, NORTH, VERTICAL]] = north, 1, 1
        residual = [north * np.arctan2(*seen[:2]), np.hypot(*seen[:2]) - north, seen[2] - up]
        return sensitivity, np.array(residual)

    def give_way(self):
        if self.disagreed_s < min(5 + self.agreed_s, 20):
            return False
        field, offset, unexplained = fit_field(self.rival)
        if unexplained >= 0.1**2 * field @ field and self.disagreed_s <= 60:
            return False
        change = np.angle(np.exp(1j * (self.adopt(field, offset) - self.x[HEADING])))
        self.forget(np.array([np.sqrt(self.p[0, 0] + change**2), 0.002, *[0.1] * 5, 0.01]))
        self.disagreed_s = self.disturbance = 0
        return True

    def correct(self, level, rotation, field, rate):
        duration_s = level["duration_s"]
        sensitivity, residual = self.compare(rotation, field, rate)
        explained = np.diag(sensitivity @ self.p @ sensitivity.T) + level["tilt"]
        deviation, *others = np.maximum(0, residual**2 - explained)
        disturbance = min(1, sum(others))
        self.disturbance += duration_s / (duration_s + 0.8) * (disturbance - self.disturbance)
        self.disturbance = max(self.disturbance, disturbance)
        if self.disagreed_s == 0:
            self.rival = []
        if max(self.disturbance, deviation) < 0.15**2:
            self.disagreed_s = max(0, self.disagreed_s - duration_s)
            self.agreed_s += duration_s
        elif level["rate_squared"] > 0.2**2:
            self.disagreed_s += duration_s
            self.rival.append((rotation, field, duration_s))
            if self.give_way():
                return
        if self.disturbance < 0.15**2:
            variance = 0.05**2 + level["tilt"] + 1.5**2 * self.disturbance + 0.5**2 * deviation
            self.observe(sensitivity, residual, variance / duration_s)

    def end_interval(self, level):
        means = [np.mean(column, axis=0) for column in zip(*self.readings, strict=True)]
        self.readings = []
        if self.is_provisional and means:
            self.__init__(means[1])
            self.is_provisional = level["restarted"] or level["tilt"] > 0.15**2
            return
        if level["restarted"]:
            self.forget(COMPASS_START[:2])
            self.x[DRIFT] = self.disagreed_s = 0
        self.advance(level)
        if means and level["duration_s"] >= INTERVAL_S:
            self.correct(level, *means)


class Adaptive(Filter):
    def __init__(self, rate):
        super().__init__(rate)
        self.leveller, self.compass = Leveller(), None

    def output(self):
        heading = self.compass.x[HEADING] if self.compass else 0
        return Rotation.from_rotvec(heading * UP) * self.leveller.rotation

    def end_interval(self):
        level = self.leveller.end_interval()
        if self.compass:
            self.compass.end_interval(level)

    def read_field(self, gyr, mag):
        if mag is not None:
            matrix = self.leveller.rotation.as_matrix()
            self.compass = self.compass or Compass(matrix @ mag)
            self.compass.readings.append((matrix, matrix @ mag, matrix @ gyr))

    def start(self, acc, gyr, mag):
        self.end_interval()
        self.leveller.level_on(self.leveller.rotation.apply(acc))
        self.leveller.age_s = self.leveller.rest.steady_s = 0
        self.read_field(gyr, mag)

    def step(self, acc, gyr, mag, step_s):
        self.leveller.step(acc, gyr, step_s, self.period_s)
        self.read_field(gyr, mag)
        if self.leveller.duration_s >= INTERVAL_S:
            self.end_interval()
