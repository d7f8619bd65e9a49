import copy
import json
import math
import pickle
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from famcore import (
    Epoch,
    Fall,
    InputError,
    Lean,
    Sensor,
    Step,
    Timeline,
    Tracker,
    Transition,
    _timeline,
    simulate,
)
from support.timelines import timeline_of

START = datetime(2026, 3, 24, 9, tzinfo=UTC)
BOUTS = [("sitting", 10), ("standing", 4), ("walking", 6), ("no_data", 3), ("walking", 2, 1.0)]


def cut(timeline, first, last):
    return Timeline._of(timeline._records[first:last], timeline._provenance, timeline.start)


def test_it_iterates_as_the_events_that_update_gives():
    script = [("sitting", 6), ("walking", 10), ("leaning", 15), ("fall", 28)]
    wearer = simulate.wearer(script, ("waist", "left_thigh"), 25)
    singly, at_once = Tracker(25, wearer.sensors), Tracker(25, wearer.sensors)
    frames = zip(wearer.acc, wearer.gyr, strict=True)
    events = [event for frame in frames for event in singly.update(*frame)]
    assert list(at_once.update_many(wearer.acc, wearer.gyr)) == events
    assert set(map(type, events)) == {Epoch, Transition, Step, Fall, Lean}


def test_iteration_crosses_its_batches():
    timeline = timeline_of([("lying", 9000)])
    assert [epoch.time for epoch in timeline] == list(range(9000))
    assert len(timeline) == 9000


@given(st.lists(st.integers(0, 45), max_size=8))
def test_pieces_add_up_to_the_whole_and_stay_as_they_were(cuts):
    whole = timeline_of(BOUTS, START)
    edges = [0, *sorted(cuts), None]
    pieces = [cut(whole, *edges[index : index + 2]) for index in range(len(edges) - 1)]
    lengths = list(map(len, pieces))
    joined = sum(pieces[:3], Timeline()) + sum(pieces[3:], Timeline())
    assert (joined, joined.start, joined.summary()) == (whole, START, whole.summary())
    assert list(map(len, pieces)) == lengths


@pytest.mark.parametrize("sizes", [[1], [2, 1], [4, 2, 1]])
def test_many_small_additions_copy_each_row_only_a_few_times(monkeypatch, sizes):
    copied, concatenate = [], _timeline._concatenate

    def counting(parts):
        copied.extend(map(len, parts))
        return concatenate(parts)

    piece = sum((timeline_of([("lying", size)]) for size in sizes), Timeline())
    monkeypatch.setattr(_timeline, "_concatenate", counting)
    timeline = Timeline()
    for _ in range(500):
        timeline += piece
    assert len(timeline._parts) <= math.log2(len(timeline)) + 1
    assert len(timeline) < sum(copied) < 2 * len(timeline) * math.log2(len(timeline))


def test_only_like_timelines_join():
    timeline = timeline_of(BOUTS, START)
    with pytest.raises(InputError, match="different sensors"):
        timeline + timeline_of(BOUTS, sensors=(Sensor("waist"),))
    with pytest.raises(InputError, match="analyse their files together"):
        timeline + timeline_of(BOUTS, START.replace(day=25))
    with pytest.raises(TypeError):
        timeline + list(timeline)


def test_equality_is_that_of_the_events():
    timeline = timeline_of(BOUTS)
    assert timeline == timeline_of(BOUTS, START)
    assert timeline != timeline_of([("lying", 10), *BOUTS[1:]])
    assert timeline != cut(timeline, 0, -1)
    assert timeline != list(timeline)
    assert Timeline() == cut(timeline, 0, 0)


def test_tables_go_straight_into_pandas():
    lean = Lean(time=11.0, angle_deg=48.0)
    timeline = timeline_of(BOUTS, falls=[(5.5, "recovered")], events=[lean])

    def rows(name):
        return pd.DataFrame(getattr(timeline, name)).to_numpy().tolist()

    assert rows("bouts") == [
        [0, 10, 10, "sitting", 0],
        [10, 14, 4, "standing", 0],
        [14, 20, 6, "walking", 12],
        [20, 23, 3, "no_data", 0],
        [23, 25, 2, "walking", 2],
    ]
    assert rows("epochs")[14] == [14, "walking", 2, 0, 0, 0]
    assert rows("transitions") == [[8, 10, 2, "sit_to_stand", 30]]
    assert rows("steps")[:2] == [[14.25], [14.75]]
    assert rows("falls") == [[5.5, "suspected"], [5.5, "recovered"]]
    assert rows("leans") == [[11, 48]]


@pytest.mark.parametrize("name", ["epochs", "bouts", "transitions", "steps", "falls", "leans"])
def test_tables_may_be_empty_and_may_be_changed(name):
    assert pd.DataFrame(getattr(Timeline(), name)).empty
    timeline = timeline_of(BOUTS, falls=[(5.5, "confirmed")])
    before = list(timeline)
    for column in getattr(timeline, name).values():
        column[:] = 7
    assert list(timeline) == before


def test_the_summary_counts_each_fall_by_its_outcome():
    falls = [(1, "confirmed"), (2, "recovered"), (3, "recovered"), (24, "suspected")]
    summary = json.loads(json.dumps(timeline_of(BOUTS, falls=falls).summary()))
    assert {name: s for name, s in summary.pop("seconds").items() if s} == {
        "sitting": 10,
        "standing": 4,
        "walking": 8,
        "no_data": 3,
    }
    assert {kind: n for kind, n in summary.pop("transitions").items() if n} == {"sit_to_stand": 1}
    assert summary == {
        "duration_s": 25,
        "steps": 14,
        "falls": 1,
        "falls_recovered": 2,
        "falls_unresolved": 1,
    }


@pytest.mark.parametrize(
    ("activity", "fall_detection", "steps_rises_falls"),
    [
        ("sitting", "full", (0, 0, 0)),
        ("sitting", "absent", (0, 0, None)),
        ("unknown_posture", "full", (0, None, 0)),
        ("not_worn", "full", (None, None, None)),
        ("no_data", "full", (None, None, None)),
    ],
)
def test_what_could_not_be_measured_is_none(activity, fall_detection, steps_rises_falls):
    summary = timeline_of([(activity, 9)], fall_detection=fall_detection).summary()
    rises = summary["transitions"]["sit_to_stand"]
    assert (summary["steps"], rises, summary["falls"]) == steps_rises_falls


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t))]
)
def test_copies_and_pickles_keep_everything(clone):
    whole = timeline_of(BOUTS, START)
    twin = clone(cut(whole, 0, 30) + cut(whole, 30, None))
    assert (list(twin), twin.start, twin._provenance) == (list(whole), START, whole._provenance)
    assert np.array_equal(twin.epochs["back_tilt_deg"], whole.epochs["back_tilt_deg"])


def test_repr_gives_the_durations():
    assert repr(timeline_of(BOUTS[:2])) == "<Timeline of 14 s, standing 4 s, sitting 10 s>"
