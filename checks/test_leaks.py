"""Memory and reference counts stay level however long a stream runs (Linux)."""

import copy
import gc
import mmap
import pickle
import sys
from collections import deque
from contextlib import suppress
from ctypes import CDLL, c_void_p, memset
from itertools import count, cycle, islice, starmap
from pathlib import Path

import numpy as np
import pytest

import famcore
from famcore import filters, orientation, simulate
from famcore._clock import Resampler

# Two million calls that each lost the smallest block would pass this thirty times over.
ALLOWED_BYTES = 1 << 20
ALLOWED_REFERENCES = 1000

SCRIPT = [("standing", 5), ("walking", 15), ("leaning", 10), ("sitting", 10), ("standing", 5)]
WORN = simulate.wearer([*SCRIPT, ("fall", 30), ("standing", 5)], ["waist", "right_thigh"])
ACC, GYR = WORN.acc[:, 0].copy(), WORN.gyr[:, 0].copy()
FRAMES = list(zip(WORN.acc, WORN.gyr, strict=True))
SAMPLES = list(zip(ACC, GYR, strict=True))
# A reference to one of these can be lost without any memory growing.
# Not the float64 dtype: NumPy 2.4 itself keeps a reference to it in each np.empty(3).
SHARED = [None, (), ACC, GYR, *FRAMES[0], *SAMPLES[0], famcore.Epoch, *famcore.Activity]

STREAMS = {
    "Tracker": lambda: famcore.Tracker(50, WORN.sensors[0]),
    "zhang": lambda: famcore.Tracker(50, "right_thigh", "zhang"),
    "yang_hsu": lambda: famcore.Tracker(50, WORN.sensors[0], "yang_hsu"),
    "Madgwick": lambda: orientation.Madgwick(50),
    "Mahony": lambda: orientation.Mahony(50),
    "Adaptive": lambda: orientation.Adaptive(50),
    "Complementary": lambda: filters.Complementary(50),
    "Butterworth": lambda: filters.Butterworth(50, 3),
    "WindowStats": lambda: filters.WindowStats(9),
}


def resident_bytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE


def assert_level(call, rows, calls):
    """The first twentieth fills the allocators' pools, and is not counted."""
    results = starmap(call, cycle(rows))
    deque(islice(results, calls // 20 + len(rows)), 0)
    bytes_before, references_before = resident_bytes(), list(map(sys.getrefcount, SHARED))
    deque(islice(results, calls), 0)
    assert resident_bytes() - bytes_before < ALLOWED_BYTES, "memory grew"
    drift = np.subtract(list(map(sys.getrefcount, SHARED)), references_before)
    assert np.abs(drift).max() < ALLOWED_REFERENCES, "a reference count drifted"


def inputs_of(name):
    return 1 if name in ("Butterworth", "WindowStats") else 2


def test_100_million_tracker_updates():
    assert_level(famcore.Tracker(50, WORN.sensors).update, FRAMES, 100_000_000)


def test_stamped_updates():
    tracker, stamps_s = famcore.Tracker(50, WORN.sensors), count(0, 0.02)
    assert_level(lambda *frame: tracker.update(*frame, time=next(stamps_s)), FRAMES, 2_000_000)


@pytest.mark.parametrize("name", STREAMS)
def test_two_million_updates(name):
    rows = [row[: inputs_of(name)] for row in SAMPLES]
    assert_level(STREAMS[name]().update, rows, 2_000_000)


@pytest.mark.parametrize("name", STREAMS)
def test_whole_lives_with_copies_and_errors(name):
    def live(*arrays):
        stream = STREAMS[name]()
        stream.update_many(*(array[:400] for array in arrays))
        with suppress(famcore.InputError):
            stream.update(*(array[:2] for array in arrays))
        copy.copy(pickle.loads(pickle.dumps(stream))).reset()

    assert_level(live, [(ACC, GYR)[: inputs_of(name)]], 2_000)


def test_resamplers():
    def live(stamps_s):
        resampler = Resampler(50, ["acc"])
        return resampler.update_many(stamps_s, ACC[:100]), resampler.flush()

    assert_level(live, [(np.r_[0:50, 500:550] / 50,)], 20_000)


def test_a_deliberate_leak_is_seen():
    malloc, kept = CDLL(None).malloc, []
    malloc.restype = c_void_p
    with pytest.raises(AssertionError, match="memory grew"):
        assert_level(lambda: memset(malloc(1), 0, 1), [()], 2_000_000)
    with pytest.raises(AssertionError, match="drifted"):
        assert_level(kept.append, [(ACC,)], 2_000)
