"""Simulated wear, long stillness and plain tables, for tests of analyze and batch."""

import warnings
from datetime import datetime
from functools import cache

import numpy as np

import famcore
from famcore import simulate

G = 9.80665
SITES = ("back", "right_thigh")
START = datetime(2026, 3, 2, 9)
ROUND = (
    ("sitting", 30),
    ("standing", 20),
    ("walking", 40),
    ("sitting", 30),
    ("lying", 30),
    ("standing", 10),
)
ROUND_S = sum(seconds for _, seconds in ROUND)


@cache
def worn(script=ROUND, sites=SITES, rate=25):
    """Read-only acceleration, (N, sensors, 3), with +y up and +z forward."""
    acc = simulate.wearer(script, sites, rate).acc
    acc.flags.writeable = False
    return acc


def still(direction, seconds, rate=25, noise=0.02):
    size = (round(seconds * rate), 3)
    gravity = G * np.divide(direction, np.linalg.norm(direction))
    return np.random.default_rng(size[0]).normal(gravity, noise, size)


def recordings_of(acc, sites=SITES, rate=25, **options):
    return {site: famcore.Recording(rate, acc[:, i], **options) for i, site in enumerate(sites)}


def analyze_with_warnings(recordings, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        timeline = famcore.analyze(recordings, **options)
    assert all(warning.category is famcore.DataWarning for warning in caught)
    return timeline, " | ".join(str(warning.message) for warning in caught)


def during(timeline, start, end):
    """The activities reported between two seconds."""
    return set(timeline.epochs["activity"][start:end])


def follows_round(timeline, start=0):
    """Whether each action of ROUND is found, away from its edges."""
    for activity, seconds in ROUND:
        if during(timeline, start + 7, start + seconds - 2) != {activity}:
            return False
        start += seconds
    return True


def write_table(path, acc, sites=SITES, rate=25, start=START, time_s=None):
    time_s = np.arange(len(acc)) / rate if time_s is None else time_s
    stamps = np.datetime64(start, "ms") + np.rint(1000 * time_s).astype("m8[ms]")
    header = ",".join(["timestamp", *(f"{site}_{axis}" for site in sites for axis in "xyz")])
    cells = ",%.4f" * (3 * len(sites))
    rows = (acc / G).reshape(len(acc), -1).tolist()
    lines = [
        stamp + cells % tuple(row) for stamp, row in zip(stamps.astype(str), rows, strict=True)
    ]
    path.write_text("\n".join([header, *lines, ""]))
    return path
