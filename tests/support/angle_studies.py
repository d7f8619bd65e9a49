"""Zhang and others' protractor and oscillation studies, with simulated sensors on a turning arm."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

import famcore
from famcore import filters, simulate

RATE_HZ, REST_S = 50, 5
PROTRACTOR_DEG = (0, 30, 60, 90, 120)
SWINGS_DEG, CYCLES_PER_MIN = (120, 90, 60, 30, 5), (80, 60, 40, 20)
RADII_M = (0.1, 0.2, 0.3)  # of the three sensors, which the papers do not give


def on_arm(angle_deg, radius_m, seed):
    """A sensor with +z up and +x forward, on an arm that hangs and is raised like a thigh."""
    arm = Rotation.from_rotvec(np.outer(-angle_deg, [0, 1, 0]), degrees=True)
    position = arm.apply([0, 0, -radius_m])
    return simulate.sensor(RATE_HZ, arm.as_quat(scalar_first=True), position, seed=seed)


def eased(time_s, start_s):
    """From 0 to 1 in two seconds."""
    return (1 - np.cos(np.pi * np.clip((time_s - start_s) / 2, 0, 1))) / 2


def protractor_errors_deg(hold_s, seed=0):
    """For each angle and sensor, the error of the Tracker's mean tilt after a wall calibration."""
    time_s = np.arange((REST_S + hold_s) * RATE_HZ) / RATE_HZ
    rest, sensor = REST_S * RATE_HZ, famcore.Sensor("left_thigh", up="+z", forward="+x")
    errors_deg = []
    for angle_deg, (number, radius_m) in product(PROTRACTOR_DEG, enumerate(RADII_M)):
        read = on_arm(angle_deg * eased(time_s, REST_S), radius_m, seed + number)
        tracker = famcore.Tracker(RATE_HZ, sensor, "zhang")
        timeline = tracker.update_many(read.acc[:rest], read.gyr[:rest])
        tracker.calibrate("wall")
        timeline += tracker.update_many(read.acc[rest:], read.gyr[rest:]) + tracker.flush()
        tilts_deg = [event.tilt_deg for event in timeline if isinstance(event, famcore.Epoch)]
        errors_deg.append(abs(np.mean(tilts_deg[REST_S + 3 :]) - angle_deg))
    return np.array(errors_deg)


class Swing(NamedTuple):
    acc_deg: np.ndarray
    gyr: np.ndarray
    true_deg: np.ndarray
    cycle_samples: float


def swings(swing_s, seed):
    """Each trial of each sensor, filtered as in the papers and ready to be fused."""
    time_s = np.arange((REST_S + 2 + swing_s) * RATE_HZ) / RATE_HZ
    trials = product(SWINGS_DEG, CYCLES_PER_MIN, enumerate(RADII_M))
    for swing_deg, per_min, (number, radius_m) in trials:
        true_deg = swing_deg / 2 * eased(time_s, REST_S) * np.sin(2 * np.pi * per_min / 60 * time_s)
        read = on_arm(true_deg, radius_m, seed + number)
        acc = filters.Butterworth(RATE_HZ, 3).forward_backward(read.acc)
        despiker = filters.MedianMean(3)
        padded = np.append(-read.gyr[:, 1], [np.nan] * despiker.delay)
        gyr = despiker.update_many(padded)[despiker.delay :]
        gyr -= gyr[: (REST_S - 1) * RATE_HZ].mean()
        yield Swing(
            np.degrees(np.arctan2(acc[:, 0], acc[:, 2])), gyr, true_deg, 60 * RATE_HZ / per_min
        )


def fitted_weight(trials):
    """With each trial as one channel."""
    columns = [np.column_stack(column) for column in list(zip(*trials, strict=True))[:3]]
    return filters.fit_complementary(*columns, RATE_HZ)


def oscillation_errors_deg(trials, gyr_weight):
    """For each trial, the error of the mean swing, and the RMS error of the angle itself."""
    errors_deg, steady = [], slice((REST_S + 2) * RATE_HZ, None)
    for trial in trials:
        fusion = filters.Complementary(RATE_HZ, gyr_weight)
        found = fusion.update_many(trial.acc_deg, trial.gyr)[steady]
        true = trial.true_deg[steady]
        ends = np.arange(0, len(true) + 1, trial.cycle_samples).astype(int)[1:]
        found_deg, true_deg = (
            np.mean([np.ptp(cycle) for cycle in np.split(angles, ends)[:-1]])
            for angles in (found, true)
        )
        errors_deg.append((abs(found_deg - true_deg), np.sqrt(np.mean((found - true) ** 2))))
    return np.array(errors_deg).T
