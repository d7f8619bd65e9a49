"""The C filters against their plain-Python twins, and against the ahrs package."""

import numpy as np
import pytest

from famcore import orientation
from reference import adaptive_orientation
from reference import orientation as published
from support.motions import errors_deg, tumble

TWINS = {
    "Madgwick": published.Madgwick,
    "Mahony": published.Mahony,
    "Adaptive": adaptive_orientation.Adaptive,
}


def assert_agrees(name, rate, acc, gyr, mag, dt=None, **settings):
    found = getattr(orientation, name)(rate, **settings).update_many(acc, gyr, mag, dt=dt)
    wanted = TWINS[name](rate, **settings).update_many(acc, gyr, mag, dt)
    assert errors_deg(found, published.from_wxyz(wanted)).max() < 1e-6


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.parametrize("seed", range(4))
def test_twins_agree_on_damaged_samples(name, seed):
    random = np.random.default_rng(seed)
    acc, gyr, mag = tumble(10, 25, seed=seed, rest_s=2).readings
    for channel in (acc, gyr, mag):
        for value in (np.nan, np.inf, 0):
            channel[random.integers(len(acc), size=4)] = value
    gyr[150:170] = mag[150:175] = np.nan
    dt = random.uniform(0.02, 0.07, len(acc)) if seed // 2 else None
    assert_agrees(name, 25, acc, gyr, mag if seed % 2 else None, dt)


@pytest.mark.parametrize(
    ("name", "settings"), [("Madgwick", {"gain": 0.2}), ("Mahony", {"kp": 2, "ki": 0.3})]
)
def test_twins_agree_on_other_gains(name, settings):
    assert_agrees(name, 50, *tumble(3).readings, **settings)


@pytest.mark.parametrize("fault", ["hard iron", "large bias", "lost"])
def test_adaptive_twin_agrees_on_recoveries(fault):
    acc, gyr, mag = tumble(24, 12, seed=1, rest_s=4).readings
    if fault == "hard iron":
        mag += [30, -10, 20]
    elif fault == "large bias":
        gyr += [0.2, -0.1, 0.15]
    else:
        gyr[100:104] = [4, 4, 0]
    assert_agrees("Adaptive", 12, acc, gyr, mag)


@pytest.mark.parametrize("nine_axes", [False, True])
def test_madgwick_matches_ahrs(nine_axes):
    peer = pytest.importorskip("ahrs.filters").Madgwick(frequency=50, gain=0.1)
    acc, gyr, mag = tumble(10).readings
    found = orientation.Madgwick(50, gain=0.1).update_many(acc, gyr, mag if nine_axes else None)
    ours = published.NORTH_WEST_UP * orientation.as_rotation(found)
    theirs = [ours[0].as_quat(scalar_first=True)]
    for i in range(1, len(acc)):
        if nine_axes:
            theirs.append(peer.updateMARG(theirs[-1], gyr[i], acc[i], mag[i]))
        else:
            theirs.append(peer.updateIMU(theirs[-1], gyr[i], acc[i]))
    assert errors_deg(np.array(theirs), ours).max() < 1e-6
