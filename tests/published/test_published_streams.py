"""What both published methods owe to the Tracker's contract."""

import pickle
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import famcore
from famcore import InputError, simulate
from support.published import CHEST_AND_THIGHS, activities, track, wearers, without_warnings

each_method = pytest.mark.parametrize("method", ["zhang", "yang_hsu"])
SCRIPT = [("standing", 5), ("walking", 15), ("sitting", 8), ("standing", 8), ("fall", 8)]


@pytest.fixture(scope="module")
def truth():
    return simulate.wearer(SCRIPT, CHEST_AND_THIGHS)


@each_method
@settings(max_examples=12)
@given(
    wearers([CHEST_AND_THIGHS, ("waist",)], rates=(19.5, 50, 60, 102.4)),
    st.lists(st.integers(0, 600), max_size=5),
    st.booleans(),
)
def test_chunking_and_pickling_change_nothing(method, wearer, cuts, is_mounted):
    rate, sensors, acc, gyr = wearer
    sensors = sensors if is_mounted else [sensor.site for sensor in sensors]
    with without_warnings():
        whole, chunked, single = (famcore.Tracker(rate, sensors, method) for _ in range(3))
        expected = [*whole.update_many(acc, gyr), *whole.flush()]
        events = [event for frame in zip(acc, gyr, strict=True) for event in single.update(*frame)]
        assert [*events, *single.flush()] == expected
        events = []
        for rows in np.split(np.arange(len(acc)), np.cumsum(cuts, dtype=int)):
            events += chunked.update_many(acc[rows], gyr[rows])
            chunked = pickle.loads(pickle.dumps(chunked))
        assert [*events, *chunked.flush()] == expected


@each_method
def test_remounting_and_reordering_change_no_activity(method, truth):
    sensors = [famcore.Sensor(sensor.site, up="-x", forward="+y") for sensor in truth.sensors[::-1]]
    acc, gyr = (x[:, ::-1, [1, 2, 0]] * [-1, 1, -1] for x in (truth.acc, truth.gyr))
    tracker = famcore.Tracker(50, sensors, method)
    turned, plain = tracker.update_many(acc, gyr) + tracker.flush(), track(truth, method)
    assert turned.epochs["activity"].tolist() == plain.epochs["activity"].tolist()
    assert turned.transitions["kind"].tolist() == plain.transitions["kind"].tolist()


@pytest.mark.parametrize(("method", "lag_s"), [("zhang", 10), ("yang_hsu", 5)])
def test_events_come_in_time(method, lag_s, truth):
    tracker, times = famcore.Tracker(50, truth.sensors, method), []
    for count, frame in enumerate(zip(truth.acc, truth.gyr, strict=True), 1):
        for event in tracker.update(*frame):
            if isinstance(event, famcore.Epoch):
                assert count / 50 <= event.time + 1 + lag_s
                assert tracker.activity != "no_data"
                times.append(event.time)
            elif isinstance(event, famcore.Fall):
                assert count / 50 <= event.time + 3
    assert [*times, *tracker.flush().epochs["time"]] == list(range(44))


@each_method
def test_a_gap_is_no_data_and_tracking_recovers(method, truth):
    tracker = famcore.Tracker(50, truth.sensors, method)
    timeline = tracker.update_many(truth.acc[:600]) + tracker.skip(40)
    timeline += tracker.update_many(truth.acc) + tracker.flush()
    assert activities(timeline, 12, 52) == {"no_data"}
    assert activities(timeline, 60, 70) == {"walking"}


@each_method
def test_steps_and_intensity_are_the_default_methods(method, truth):
    published, default = track(truth, method), track(truth, "adaptive")
    assert published.steps["time"].tolist() == default.steps["time"].tolist() != []
    assert published.epochs["intensity"].tolist() == default.epochs["intensity"].tolist()


@each_method
def test_an_unknown_mounting_is_learnt_from_the_first_walk(method, truth):
    tracker = famcore.Tracker(50, CHEST_AND_THIGHS, method)
    timeline = tracker.update_many(truth.acc, truth.gyr) + tracker.flush()
    assert activities(timeline, 0, 5) == {"unknown_posture"}
    assert activities(timeline, 16, 19) == {"walking"}
    assert activities(timeline, 33, 36) == {"standing"}


@each_method
def test_analyze_runs_the_method(method, truth):
    timeline = famcore.analyze(truth.recordings, method=method)
    assert activities(timeline, 8, 18) == {"walking"}
    assert activities(timeline, 33, 36) == {"standing"}


@pytest.mark.parametrize("kind", [famcore.ZhangSettings, famcore.YangHsuSettings])
@pytest.mark.parametrize("bad", [-1, np.nan, "many"])
def test_a_bad_setting_is_named(kind, bad):
    for field in fields(kind):
        with pytest.raises(InputError, match=field.name):
            kind(**{field.name: bad})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: famcore.ZhangSettings(step_min_hz=4), "below step_max_hz"),
        (lambda: famcore.ZhangSettings(median_mean_samples=2.5), "whole number"),
        (lambda: famcore.Tracker(50, "left_thigh", "yang_hsu"), "needs a trunk sensor"),
        (
            lambda: famcore.Tracker(50, "chest", "zhang", settings=famcore.YangHsuSettings()),
            "takes famcore.ZhangSettings",
        ),
    ],
)
def test_a_bad_setup_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
