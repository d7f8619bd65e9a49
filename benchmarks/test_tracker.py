"""The Tracker beside imufusion and acti-motus, and what else an app would ask of its speed."""

import gc
import logging
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import imufusion
import numpy as np
import pandas as pd
import pytest
from actimotus import Activities, Features
from people import BACK_AND_THIGH, CHEST_AND_THIGHS, GRAVITY_M_S2

import famcore
from famcore import simulate

RATE_HZ = 50
# Five minutes, with far more movement than a real day has: stillness is cheaper to track.
SCRIPT = [("standing", 40), ("walking", 90), ("sitting", 80), ("lying", 60), ("standing", 30)]


@pytest.fixture(scope="module")
def three_sensors():
    person = simulate.wearer(SCRIPT, CHEST_AND_THIGHS, RATE_HZ)
    return person, list(zip(person.acc, person.gyr, strict=True))


@pytest.fixture(scope="module")
def hour():
    sensors = [famcore.Sensor(site, up="+x", forward="+z") for site in BACK_AND_THIGH]
    return sensors, np.tile(simulate.wearer(SCRIPT, sensors, RATE_HZ).acc, (12, 1, 1))


def test_one_update(compare, three_sensors):
    person, frames = three_sensors
    peer_frames = [(acc[0] / GRAVITY_M_S2, np.degrees(gyr[0])) for acc, gyr in frames]
    tracker, peer = famcore.Tracker(RATE_HZ, person.sensors), imufusion.Ahrs()
    peer.set_sample_period(1 / RATE_HZ)

    def ours():
        for acc, gyr in frames:
            tracker.update(acc, gyr)

    def theirs():
        for acc, gyr in peer_frames:
            peer.update_no_magnetometer(gyr, acc)
            peer.get_quaternion()

    name = "Tracker.update(), three sensors with gyroscopes, against one imufusion update"
    assert compare(name, ours, theirs, at_least=2, items=len(frames), rounds=40) >= 2


def test_update_many(compare, hour):
    sensors, acc = hour
    index = pd.date_range("2026-03-02", periods=len(acc), freq=pd.Timedelta(seconds=1 / RATE_HZ))
    back, thigh = (
        pd.DataFrame(acc[:, i] / GRAVITY_M_S2, index, ["acc_x", "acc_y", "acc_z"]) for i in (0, 1)
    )
    logging.getLogger("actimotus").setLevel(logging.ERROR)

    def ours():
        tracker = famcore.Tracker(RATE_HZ, sensors)
        return tracker.update_many(acc) + tracker.flush()

    def theirs():
        # Its own calibration is left out, as the Tracker has none.
        features = Features(calibrate=False)
        return Activities().compute(features.compute(thigh), trunk=features.compute(back))

    name = "Tracker.update_many, back and thigh, against acti-motus"
    assert compare(name, ours, theirs, at_least=50, items=len(acc)) >= 50


@pytest.mark.parametrize(
    ("method", "sites"),
    [
        ("adaptive", CHEST_AND_THIGHS),
        ("adaptive", ["waist"]),
        ("zhang", CHEST_AND_THIGHS),
        ("yang_hsu", ["waist"]),
    ],
)
def test_latency_and_state(report, method, sites):
    """Each call's best time over several runs, which leaves out the system's interruptions."""
    person = simulate.wearer([*SCRIPT, ("fall", 30)], sites, RATE_HZ)
    frames = list(zip(person.acc, person.gyr, strict=True))
    times_ns = np.empty((5, len(frames)))
    gc.collect()
    for run in times_ns:
        tracker = famcore.Tracker(RATE_HZ, person.sensors, method)
        for i, (acc, gyr) in enumerate(frames):
            started = time.perf_counter_ns()
            tracker.update(acc, gyr)
            run[i] = time.perf_counter_ns() - started
    best_ns = times_ns.min(axis=0)
    report(
        f"update(), {method}, {'+'.join(sites)}: mean {best_ns.mean():.0f} ns with the timer, "
        f"worst {best_ns.max() / 1000:.1f} µs ({times_ns.max() / 1000:.0f} µs with interruptions); "
        f"state {tracker._state_bytes(False):,} bytes, {tracker._state_bytes(True):,} with time="
    )


def test_two_threads(compare, hour):
    sensors, acc = hour
    acc = np.tile(acc, (8, 1, 1))

    def track(_):
        return famcore.Tracker(RATE_HZ, sensors).update_many(acc)

    with ThreadPoolExecutor(2) as pool:
        ratio = compare(
            "Two trackers on two threads, against one thread",
            lambda: list(pool.map(track, range(2))),
            lambda: list(map(track, range(2))),
            at_least=1.5,
            items=2 * len(acc),
            rounds=40,
        )
    assert ratio >= 1.5


@pytest.mark.parametrize(
    "arguments",
    [
        ("-c", "import numpy"),
        ("-c", "import famcore"),
        ("-c", "import famcore; famcore.Tracker(50, 'waist').update((0, 0, 9.8))"),
        ("-m", "famcore", "--version"),
    ],
    ids=" ".join,
)
def test_start_up(benchmark, report, arguments):
    command = [sys.executable, *arguments]
    benchmark.pedantic(lambda: subprocess.run(command, check=True, capture_output=True), rounds=7)
    report(f"python {' '.join(arguments)}: {1000 * benchmark.stats.stats.min:.0f} ms")
