"""Simulated wearers for the tests of the published methods."""

import warnings

import numpy as np
from hypothesis import strategies as st

import famcore
from famcore import simulate

CHEST_AND_THIGHS = ("chest", "left_thigh", "right_thigh")
UPRIGHT = ("standing", "walking", "running", "jumping", "leaning", "sitting", "sitting_stooped")
DOWN = ("lying", "lying_left", "lying_front", "lying_down_fast", "fall", "fall_backward")


def track(simulation, method, settings=None):
    tracker = famcore.Tracker(simulation.rate, simulation.sensors, method, settings=settings)
    return tracker.update_many(simulation.acc, simulation.gyr) + tracker.flush()


def activities(timeline, start, end):
    return set(timeline.epochs["activity"][start:end].tolist())


def without_warnings():
    """Random scripts may raise any of the tracker's doubts."""
    return warnings.catch_warnings(action="ignore", category=famcore.DataWarning)


@st.composite
def wearers(draw, sites, rates=(20, 50, 60, 100), gaps_s=(0, 0.1, 1, 4)):
    """(rate, sensors, acc, gyr) of a random script, in the wearer's axes and with gaps of NaN."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    names = ["standing"]
    for _ in range(4):
        names.append(str(random.choice(UPRIGHT if names[-1] in DOWN else UPRIGHT + DOWN)))
    script = [(name, random.uniform(6.5, 11) if i else 2) for i, name in enumerate(names)]
    rate = draw(st.sampled_from(rates))
    sensors = [famcore.Sensor(site, up="+z", forward="+x") for site in draw(st.sampled_from(sites))]
    simulation = simulate.wearer(script, sensors, rate, seed=int(random.integers(1000)))
    lost = random.random(simulation.acc.shape[:2]) < random.choice([0, 0.02])
    for sensor in range(len(sensors)):
        start = random.integers(len(lost))
        lost[start : start + round(random.choice(gaps_s) * rate), sensor] = True
    lost[0] = False
    acc, gyr = (np.where(lost[..., None], np.nan, x) for x in (simulation.acc, simulation.gyr))
    return rate, sensors, acc, gyr
