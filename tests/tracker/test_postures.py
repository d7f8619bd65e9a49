"""The default method on simulated wearers. Its accuracy on people is in benchmarks/."""

import numpy as np
import pytest

import famcore
from support.tracking import BACK_AND_THIGH, THREE, WAIST, G, arrivals, during, kinds, run, wearer

TRUNKS = [WAIST, ("chest",), BACK_AND_THIGH, THREE]
each_setup = pytest.mark.parametrize("sites", TRUNKS, ids="+".join)
EVERY_CHANGE = tuple(
    (action, 14)
    for action in ("standing", "sitting", "lying", "sitting", "standing", "lying", "standing")
)


@each_setup
def test_all_six_transitions_with_their_times(sites):
    person = wearer(EVERY_CHANGE, sites)
    timeline = run(person)
    assert kinds(timeline) == [true.kind for true in person.transitions]
    assert len(set(kinds(timeline))) == 6
    found = [event for event in timeline if isinstance(event, famcore.Transition)]
    for event, true in zip(found, person.transitions, strict=True):
        assert (event.start, event.end) == pytest.approx((true.start, true.end), abs=1.7)
    assert found[0].peak_lean_deg == pytest.approx(person.transitions[0].peak_lean_deg, abs=8)
    for index, (action, _) in enumerate(EVERY_CHANGE):
        assert during(timeline, 14 * index + 7, 14 * index + 13) == {action}


@each_setup
@pytest.mark.parametrize(
    ("action", "activity"),
    [
        ("sitting_stooped", "sitting"),
        ("sitting_reclined", "sitting"),
        ("lying_left", "lying"),
        ("lying_right", "lying"),
        ("lying_front", "lying"),
        ("leaning", "standing"),
        ("walking", "walking"),
        ("running", "running"),
    ],
)
def test_each_way_to_be(sites, action, activity):
    assert during(run(wearer((("standing", 6), (action, 30)), sites)), 20, 34) == {activity}


@each_setup
@pytest.mark.parametrize("seed", range(4))
def test_sitting_down_straight_from_a_walk(sites, seed):
    script = (("walking", 15), ("sitting", 15), ("walking", 15))
    assert kinds(run(wearer(script, sites, seed=seed))) == ["stand_to_sit", "sit_to_stand"]


@each_setup
def test_a_chair_stand_test_counts_every_rise(sites):
    script = (("sitting", 8), *[("standing", 3), ("sitting", 3)] * 5, ("sitting", 8))
    assert kinds(run(wearer(script, sites))) == ["sit_to_stand", "stand_to_sit"] * 5


@each_setup
@pytest.mark.parametrize("action", ["leaning", "jumping"])
def test_what_is_no_transition(sites, action):
    assert kinds(run(wearer((("standing", 8), (action, 10), ("standing", 10)), sites))) == []


@pytest.mark.parametrize("sites", [("left_thigh",), ("left_thigh", "right_thigh")])
def test_thighs_alone(sites):
    actions = ("standing", "walking", "running", "sitting", "lying_left")
    timeline = run(wearer(tuple((action, 15) for action in actions), sites))
    found = [during(timeline, 15 * i + 7, 15 * i + 13) for i in range(5)]
    assert found == [{"standing"}, {"walking"}, {"running"}, {"sitting"}, {"lying"}]
    assert timeline.summary()["falls"] is None


@pytest.mark.parametrize("sites", [BACK_AND_THIGH, THREE, ("left_thigh",)])
def test_cycling_is_neither_sitting_nor_steps(sites):
    timeline = run(wearer((("standing", 8), ("cycling", 30)), sites))
    assert during(timeline, 16, 36) == {"cycling"}
    assert not (timeline.steps["time"] > 16).any()


def test_a_lone_trunk_is_taken_to_stand_until_it_shows_otherwise():
    timeline = run(wearer((("sitting", 15), ("standing", 15))))
    assert during(timeline, 0, 13) == during(timeline, 20, 30) == {"standing"}
    assert kinds(timeline) == ["sit_to_stand"]
    assert during(run(wearer((("sitting", 140),))), 130, 140) == {"sitting"}


@each_setup
def test_gyroscope_offsets_change_nothing(sites):
    plain, offset = (run(wearer(EVERY_CHANGE, sites, gyr_bias_rad_s=bias)) for bias in (0, 0.5))
    assert offset.epochs["activity"].tolist() == plain.epochs["activity"].tolist()
    leans_deg = plain.transitions["peak_lean_deg"]
    assert offset.transitions["peak_lean_deg"] == pytest.approx(leans_deg, abs=1)


@each_setup
@pytest.mark.parametrize("steps_per_s", [1.1, 1.4, 1.8, 2.3])
def test_steps_and_their_frequency(sites, steps_per_s):
    person = wearer((("standing", 5), ("walking", 40, steps_per_s), ("standing", 6)), sites)
    timeline = run(person)
    assert during(timeline, 9, 42) == {"walking"}
    assert len(timeline.steps["time"]) == pytest.approx(len(person.steps), abs=2)
    assert np.abs(timeline.steps["time"][:, None] - person.steps[2:-2]).min(axis=0).max() < 0.2
    assert np.mean(timeline.epochs["step_frequency"][9:42]) == pytest.approx(steps_per_s, rel=0.04)
    assert np.isnan(timeline.epochs["step_frequency"][:4]).all()


@pytest.mark.parametrize("rate", [20, 50, 200, 4000])
def test_intensity_does_not_depend_on_the_rate(rate):
    acc = np.tile([0, G, 0], (4 * rate, 1))
    acc[:, 1] += 2 * np.sin(2 * np.pi * np.arange(len(acc)) / rate)
    tracker = famcore.Tracker(rate, famcore.Sensor("waist", up="+y"))
    timeline = tracker.update_many(acc) + tracker.flush()
    assert timeline.epochs["intensity"] == pytest.approx(2 * 2 / np.pi, rel=0.015)


@each_setup
def test_a_lean_is_reported_once(sites):
    person = wearer((("standing", 8), ("leaning", 15), ("sitting_stooped", 15)), sites)
    (lean,) = [event for event in run(person) if isinstance(event, famcore.Lean)]
    assert (lean.time, lean.angle_deg) == (pytest.approx(9, abs=1), pytest.approx(53, abs=7))
    lenient = run(person, settings=famcore.AdaptiveSettings(lean_deg=70))
    assert len(lenient.leans["time"]) == 0


@each_setup
def test_epochs_are_in_order_and_on_time(sites):
    came = [
        each for each in arrivals(wearer(EVERY_CHANGE, sites)) if type(each[1]) is famcore.Epoch
    ]
    assert [epoch.time for _, epoch in came] == list(range(94))
    assert all(0 < now_s - (epoch.time + 1) <= 5 for now_s, epoch in came)


def test_standing_patiently_after_a_walk_stays_standing():
    assert during(run(wearer((("walking", 20), ("standing", 300)))), 24, 320) == {"standing"}
