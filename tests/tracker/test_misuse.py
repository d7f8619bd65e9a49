"""Bad input gives a clear error and spoils nothing; doubtful input gives a warning."""

import pickle
import re
import subprocess
import sys
import threading
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

import famcore
from famcore import DataWarning, InputError
from support.tracking import BACK_AND_THIGH, G, run, wearer

WALK = (("standing", 2), ("walking", 18))
FRAME = np.array([[0, G, 0], [0, G, 0]])


@pytest.fixture
def person():
    return wearer(WALK, BACK_AND_THIGH)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((7, "waist"), "rate"),
        ((4001, "waist"), "rate"),
        ((np.nan, "waist"), "rate"),
        (("fast", "waist"), "rate"),
        ((50, []), "at least one site"),
        ((50, "elbow"), "elbow"),
        ((50, ["chest", "waist"]), "at most one on the trunk"),
        ((50, ["left_thigh", "left_thigh"]), "one on each thigh"),
        ((50, "waist", "magic"), "unknown method"),
    ],
)
def test_bad_setups(arguments, cause):
    with pytest.raises(InputError, match=cause):
        famcore.Tracker(*arguments)


def test_bad_mountings_and_settings():
    for axes in ({"up": "up"}, {"up": "+x", "forward": "-x"}):
        with pytest.raises(InputError, match="up"):
            famcore.Sensor("waist", **axes)
    with pytest.raises(InputError, match="lean_deg"):
        famcore.AdaptiveSettings(lean_deg=np.nan)
    with pytest.raises(InputError, match="AdaptiveSettings"):
        famcore.Tracker(50, "waist", settings=famcore.ZhangSettings())


def test_c_has_the_same_settings_and_defaults():
    header = (Path(__file__).parents[2] / "csrc/activity/settings.h").read_text()
    values = re.search(r"FAM_ADAPTIVE_DEFAULTS \{(.*)\}", header)[1].split(",")
    in_c = zip(re.findall(r"double (\w+);", header), map(float, values), strict=True)
    assert list(in_c) == list(asdict(famcore.AdaptiveSettings()).items())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda tracker: tracker.update(FRAME[0]), "shape"),
        (lambda tracker: tracker.update(FRAME, FRAME.T), "gyr"),
        (lambda tracker: tracker.update([["a"] * 3] * 2), "acc"),
        (lambda tracker: tracker.update(None), "acc"),
        (lambda tracker: tracker.update(FRAME + 1j), "acc"),
        (lambda tracker: tracker.update(FRAME, time=3.0), "no time="),
        (lambda tracker: tracker.update_many(FRAME), r"\(N, 2, 3\)"),
        (lambda tracker: tracker.update_many([FRAME] * 3, [FRAME] * 2), "gyr has 2 samples"),
        (lambda tracker: tracker.update_many([FRAME] * 3, time=[1, 2]), "time"),
        (lambda tracker: tracker.skip(-1), "seconds"),
        (lambda tracker: tracker.skip(np.inf), "seconds"),
        (lambda tracker: tracker.calibrate("sitting"), "pose"),
    ],
)
def test_a_refused_call_leaves_the_state_as_it_was(person, call, cause):
    tracker = famcore.Tracker(50, person.sensors)
    timeline = tracker.update_many(person.acc[:333])
    with pytest.raises(InputError, match=cause):
        call(tracker)
    timeline += tracker.update_many(person.acc[333:]) + tracker.flush()
    assert timeline == run(person, person.acc)


@pytest.mark.parametrize(
    ("time", "cause"), [(None, "need it too"), (np.nan, "NaN"), (1e9, "31 days")]
)
def test_bad_stamps(time, cause):
    tracker = famcore.Tracker(50, BACK_AND_THIGH)
    tracker.update(FRAME, time=0.0)
    with pytest.raises(InputError, match=cause):
        tracker.update(FRAME, time=time)


def test_flush_ends_the_stream(person):
    tracker = famcore.Tracker(50, person.sensors)
    timeline = tracker.update_many(person.acc[:520]) + tracker.flush()
    assert len(timeline.epochs["time"]) == 10
    assert list(tracker.flush()) == []
    with pytest.raises(InputError, match="reset"):
        tracker.update(FRAME)


@pytest.mark.parametrize(
    ("acc_factor", "gyr_factor", "cause"),
    [(1 / G, 1, "looks like g"), (1000 / G, 1, "mg or counts"), (1, 180 / np.pi, "deg/s")],
)
def test_ten_seconds_in_other_units_warn_once(person, acc_factor, gyr_factor, cause):
    tracker = famcore.Tracker(50, person.sensors)
    acc, gyr = person.acc * acc_factor, person.gyr * gyr_factor
    with pytest.warns(DataWarning, match=cause):
        tracker.update_many(acc[:500], gyr[:500])
    tracker.update_many(acc[500:], gyr[500:])


def test_a_second_thread_gets_an_error_and_spoils_nothing(person):
    acc = np.tile(person.acc, (300, 1, 1))
    expected = famcore.Tracker(50, person.sensors).update_many(acc)
    refusals = []
    while not refusals:
        tracker, results = famcore.Tracker(50, person.sensors), []
        worker = threading.Thread(target=lambda t=tracker, r=results: r.append(t.update_many(acc)))
        worker.start()
        while worker.is_alive() and not refusals:
            try:
                tracker.update_many(acc[:0])
            except RuntimeError as error:
                refusals.append(str(error))
        worker.join()
        assert results == [expected]
    assert "another thread" in refusals[0]


def test_memory_is_constant(person):
    tracker = famcore.Tracker(50, person.sensors)
    size = len(tracker._state())
    tracker.update_many(np.tile(person.acc, (100, 1, 1)))
    assert len(tracker._state()) == size


def test_a_tampered_or_foreign_pickle_is_refused():
    tracker = famcore.Tracker(50, "waist")
    damaged = bytearray(pickle.dumps(tracker))
    damaged[-2000] ^= 1
    with pytest.raises(InputError, match="damaged"):
        pickle.loads(damaged)
    attributes, stamped, sealed = tracker.__reduce__()[2]
    other = famcore.Tracker(60, "waist").__reduce__()[2][2]
    for state in (None, b"", (attributes, stamped, sealed[:-1]), (attributes, stamped, other)):
        with pytest.raises(InputError, match="pickled Tracker"):
            tracker.__setstate__(state)


def test_events_are_immutable_and_nan_equals_nan(person):
    first, again = (next(iter(run(person))) for _ in range(2))
    assert np.isnan(first.step_frequency)
    assert first == again == pickle.loads(pickle.dumps(first))
    with pytest.raises(AttributeError):
        first.time = 1
    assert famcore.Epoch.__match_args__ == ()


def test_import_loads_nothing_heavy():
    script = "import famcore, sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "famcore" in loaded.split()
    assert not {"scipy", "pyarrow", "pandas", "typer", "rich"} & set(loaded.split())


@pytest.mark.parametrize("scale", [1000, -1])
def test_stamps_in_milliseconds_or_reversed_give_a_warning(person, scale):
    stamps = scale * np.arange(200) / 50
    tracker = famcore.Tracker(50, person.sensors)
    with pytest.warns(DataWarning, match="in seconds, oldest first"):
        tracker.update_many(person.acc[:200], time=stamps)


def test_sensors_in_no_order_are_refused():
    with pytest.raises(InputError, match="no order"):
        famcore.Tracker(50, set(BACK_AND_THIGH))


def test_zhang_without_a_thigh_gives_a_warning():
    with pytest.warns(DataWarning, match="without a thigh"):
        famcore.Tracker(50, "chest", "zhang")
