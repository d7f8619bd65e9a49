"""Short ways to run a Tracker on a simulated wearer."""

from functools import cache

import numpy as np

import famcore
from famcore import simulate

G = 9.80665
WAIST = ("waist",)
BACK_AND_THIGH = ("back", "right_thigh")
THREE = ("chest", "left_thigh", "right_thigh")


@cache
def wearer(script, sites=WAIST, rate=50, seed=0, **errors):
    """Shared between tests, so its arrays are read-only."""
    made = simulate.wearer(script, sites, rate, errors=simulate.SensorErrors(**errors), seed=seed)
    made.acc.flags.writeable = made.gyr.flags.writeable = False
    return made


def run(person, acc=None, sensors=None, **options):
    tracker = famcore.Tracker(person.rate, sensors or person.sensors, **options)
    if acc is None:
        return tracker.update_many(person.acc, person.gyr) + tracker.flush()
    return tracker.update_many(acc) + tracker.flush()


def arrivals(person, acc=None):
    """Each event, with the seconds of data that had come when it was given."""
    tracker = famcore.Tracker(person.rate, person.sensors)
    frames = enumerate(person.acc if acc is None else acc, 1)
    return [(n / person.rate, event) for n, frame in frames for event in tracker.update(frame)]


def with_gap(person, start_s, end_s, sensor=slice(None)):
    acc = person.acc.copy()
    acc[round(start_s * person.rate) : round(end_s * person.rate), sensor] = np.nan
    return acc


def during(timeline, start, end):
    return set(timeline.epochs["activity"][start:end].tolist())


def kinds(timeline):
    return timeline.transitions["kind"].tolist()


def stages(timeline):
    return [event.stage for event in timeline if isinstance(event, famcore.Fall)]
