"""Zhang and colleagues' two bench studies, on simulated sensors. `pytest -s` prints the errors."""

from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from famcore import Sensor, Tracker, filters, simulate

RATE = 50
TIME = np.arange(60 * RATE) / RATE
ARM_M = 0.3
ERRORS = simulate.SensorErrors(acc_range_g=1.5)
POSITIONS = list(enumerate([0, 30, 60, 90, -60] * 3))  # three sensors


def on_an_arm(angle_deg, seed):
    """The arm hangs down at 0°, with the sensor's +y along it. Raising it lifts +z."""
    orientation = Rotation.from_rotvec(np.outer(90 - angle_deg, [1, 0, 0]), degrees=True)
    quaternions, position = (
        orientation.as_quat(scalar_first=True),
        orientation.apply([0, -ARM_M, 0]),
    )
    return simulate.sensor(RATE, quaternions, position, errors=ERRORS, seed=seed)


def filtered(recording):
    """The angle from the accelerometer and its rate from the gyroscope, as the paper has them."""
    smooth = filters.Butterworth(RATE, cutoff_hz=3).forward_backward(recording.acc)
    median_mean = filters.MedianMean()
    late = median_mean.update_many([*-recording.gyr[:, 0], *[np.nan] * median_mean.delay])
    return filters.acc_angle(smooth), late[median_mean.delay :]


def swing_deg(range_deg, sweeps_per_minute):
    return range_deg / 2 * np.sin(np.pi * sweeps_per_minute / 60 * TIME)


def assert_within(name, errors_deg, published_deg):
    mean_deg, most_deg = np.abs(errors_deg).mean(), np.abs(errors_deg).max()
    print(f"{name}: mean error {mean_deg:.2f}°, greatest {most_deg:.2f}°")
    assert mean_deg < published_deg


def test_protractor_with_the_published_filters():
    errors_deg = []
    for seed, angle in POSITIONS:
        recording = on_an_arm(np.full_like(TIME, angle), seed)
        errors_deg.append(
            filters.Complementary(RATE).update_many(*filtered(recording)).mean() - angle
        )
    assert_within("protractor, filters", errors_deg, 0.57)


def test_protractor_with_the_tracker():
    errors_deg = []
    for seed, angle in POSITIONS:
        recording = on_an_arm(np.full_like(TIME, angle), seed)
        tracker = Tracker(RATE, [Sensor("right_thigh", up="+y", forward="+z")])
        epochs = tracker.update_many(recording.acc, recording.gyr).epochs
        errors_deg.append(epochs["right_thigh_tilt_deg"].mean() - angle)
    assert_within("protractor, Tracker", errors_deg, 0.57)


def test_oscillation():
    training = swing_deg(45, 50)
    weight = filters.fit_complementary(*filtered(on_an_arm(training, seed=99)), training, RATE)
    errors_deg = []
    for seed, (range_deg, pace) in enumerate(product([120, 90, 60, 30, 5], [80, 60, 40, 20])):
        recording = on_an_arm(swing_deg(range_deg, pace), seed)
        angle_deg = filters.Complementary(RATE, weight).update_many(*filtered(recording))
        cycles = angle_deg.reshape(pace // 2, -1)
        errors_deg.append(np.ptp(cycles, axis=1).mean() - range_deg)
    assert_within(f"oscillation, gyr_weight {weight:.3f}", errors_deg, 0.60)
