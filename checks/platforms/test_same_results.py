"""On every target, the C core gives what the installed package gives."""

import functools
import subprocess
from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import famcore
from famcore import orientation, simulate
from famcore._sensors import axis_vector
from famcore._tracker_setup import METHODS, segment_of

TRACK, TRACK_STAMPED, MADGWICK, ADAPTIVE = range(4)
SCRIPT = [
    *[("standing", 10), ("walking", 40), ("leaning", 15), ("sitting", 30), ("lying", 30)],
    *[("standing", 10), ("running", 20), ("cycling", 30), ("standing", 10), ("jumping", 5)],
    *[("walking", 20), ("fall", 40), ("sitting", 15), ("standing", 10)],
]
ALL_SITES = ("chest", "left_thigh", "right_thigh")
# The method, the sites, the rate, and whether the mounting is given.
STREAMS = {
    "three sensors": ("adaptive", ALL_SITES, 50, True),
    "a waist, learnt": ("adaptive", ("waist",), 104.3, False),
    "a slow thigh": ("adaptive", ("right_thigh",), 25, True),
    "zhang": ("zhang", ALL_SITES, 50, True),
    "yang_hsu": ("yang_hsu", ("waist",), 60, True),
}


@functools.cache
def wear(sites, rate):
    worn = simulate.wearer(SCRIPT, sites, rate)
    worn.acc[1000:1200] = np.nan
    return worn


@pytest.fixture
def replay(build, target, tmp_path):
    def run(*values):
        np.concatenate([np.ravel(each) for each in values], dtype="<f8").tofile(tmp_path / "in")
        command = build(target, "checks/platforms/replay.c")
        subprocess.run([*command, "in", "out"], cwd=tmp_path, check=True)
        return np.fromfile(tmp_path / "out", "<f8")

    return run


def described(sensor):
    axes = [axis_vector(axis) if axis else np.zeros(3) for axis in (sensor.up, sensor.forward)]
    return [segment_of(sensor), *np.concatenate(axes)]


@pytest.mark.parametrize("job", [TRACK, TRACK_STAMPED], ids=["even", "stamped"])
@pytest.mark.parametrize("stream", STREAMS)
def test_the_same_events(replay, stream, job):
    method, sites, rate, mounted = STREAMS[stream]
    worn = wear(sites, rate)
    sensors = worn.sensors if mounted else [famcore.Sensor(site) for site in sites]
    frames, settings = len(worn.acc), astuple(METHODS[method]())
    stamps_s = (np.arange(frames) + np.random.default_rng(0).random(frames) / 2) / rate
    tracker = famcore.Tracker(rate, sensors, method)
    timeline = tracker.update_many(worn.acc, worn.gyr, time=stamps_s if job else None)
    records = (timeline + tracker.flush())._records
    expected = np.column_stack([records[field] for field in records.dtype.names])
    assert len(set(expected[:, 0])) >= 3, "the script should give several types of event"

    setup = [list(METHODS).index(method), len(settings), *settings, len(sensors)]
    events = replay(
        [job, rate, frames], setup, list(map(described, sensors)), worn.acc, worn.gyr, stamps_s
    )
    assert_array_equal(events.reshape(-1, expected.shape[1]), expected)


@pytest.mark.parametrize("job", [MADGWICK, ADAPTIVE], ids=["Madgwick", "Adaptive"])
def test_the_same_orientation(replay, job):
    worn, gain_rad_s = wear(("waist",), 60), 0.05
    acc, gyr = worn.acc[:, 0], worn.gyr[:, 0]
    turned = orientation.as_rotation(orientation.Adaptive(60).update_many(acc, gyr))
    mag = turned.inv().apply([10, 20, -44])
    live = {MADGWICK: orientation.Madgwick(60, gain=gain_rad_s), ADAPTIVE: orientation.Adaptive(60)}

    quaternions = replay([job, 60, len(acc)], acc, gyr, mag, gain_rad_s).reshape(-1, 4)
    # Each platform's own sine and arctangent may differ in the last bit.
    assert_allclose(quaternions, live[job].update_many(acc, gyr, mag), rtol=0, atol=1e-9)
