import numpy as np
import pytest
from numpy.testing import assert_allclose

import famcore
from famcore import simulate
from support.published import CHEST_AND_THIGHS, activities, track

SENSORS = [famcore.Sensor(site, up="+z", forward="+x") for site in CHEST_AND_THIGHS]


def posed(trunk_deg, thigh_deg):
    """Frames with the trunk leant forward and the thighs raised by these angles."""
    angles = np.radians(np.stack(np.broadcast_arrays(-trunk_deg, thigh_deg, thigh_deg), axis=-1))
    return 9.81 * np.stack([np.sin(angles), 0 * angles, np.cos(angles)], axis=-1)


def held(trunk_deg, thigh_deg, seconds=6):
    return posed(np.full(50 * seconds, trunk_deg), thigh_deg)


def classified(acc, tracker=None):
    tracker = tracker or famcore.Tracker(50, SENSORS, "zhang")
    return tracker.update_many(acc) + tracker.flush()


@pytest.mark.parametrize(
    ("trunk_deg", "thigh_deg", "posture"),
    [
        (19, -19, "standing"),
        (-19, 19, "standing"),
        (21, 0, "unknown_posture"),
        (0, 22, "unknown_posture"),
        (19, 26, "sitting"),
        (-19, 109, "sitting"),
        (0, 111, "unknown_posture"),
        (-21, 90, "unknown_posture"),
        (-51, 51, "lying"),
        (-129, 129, "lying"),
        (-49, 90, "unknown_posture"),
        (-90, 131, "unknown_posture"),
        (90, -90, "unknown_posture"),
    ],
)
def test_postures_have_the_published_ranges(trunk_deg, thigh_deg, posture):
    timeline = classified(held(trunk_deg, thigh_deg))
    assert activities(timeline, 0, 6) == {posture}
    assert list(timeline)[-1].tilt_deg == (trunk_deg, thigh_deg, thigh_deg)


@pytest.mark.parametrize(
    ("deviation_deg", "frequency_hz", "activity"),
    [
        (1.8, 1, "standing"),
        (2.2, 1, "walking"),
        (15, 2.8, "walking"),
        (15, 3.3, "unknown_movement"),
        (25, 0.4, "unknown_movement"),
    ],
)
def test_walking_is_over_2_degrees_at_half_to_3_hz(deviation_deg, frequency_hz, activity):
    sway_deg = deviation_deg * np.sqrt(2) * np.sin(2 * np.pi * frequency_hz * np.arange(1000) / 50)
    assert activities(classified(posed(sway_deg, 0)), 2, 18) == {activity}


@pytest.mark.parametrize(("lean_deg", "activity"), [(18, "unknown_movement"), (22, "transition")])
def test_a_transition_needs_20_degrees(lean_deg, activity):
    bow_deg = np.interp(np.arange(500) / 50, [4, 4.8, 5.2, 6], [0, lean_deg, lean_deg, 0])
    timeline = classified(posed(bow_deg, 0))
    assert activities(timeline, 4, 6) == {activity}
    assert len(timeline.transitions["kind"]) == 0


@pytest.mark.parametrize("rate", [20, 50, 102.4])
def test_transitions_and_durations(rate):
    names = ["standing", "sitting", "lying", "sitting", "standing", "lying", "standing"]
    truth = simulate.wearer([(name, 12) for name in names], CHEST_AND_THIGHS, rate)
    timeline = track(truth, "zhang")
    found = timeline.transitions
    assert found["kind"].tolist() == [each.kind for each in truth.transitions]
    assert_allclose(found["start"], [each.start for each in truth.transitions], atol=1.1)
    assert_allclose(found["end"], [each.end for each in truth.transitions], atol=1.1)
    assert found["peak_lean_deg"][0] == pytest.approx(truth.transitions[0].peak_lean_deg, abs=5)
    for name in set(names):
        true_s = sum(end - start for start, end, activity in truth.labels if activity == name)
        assert timeline.summary()["seconds"][name] == pytest.approx(true_s, abs=3)


@pytest.mark.parametrize("sites", [CHEST_AND_THIGHS, ["right_thigh"]])
@pytest.mark.parametrize("step_hz", [1.2, 1.8, 2.4])
def test_step_frequency(step_hz, sites):
    truth = simulate.wearer([("standing", 5), ("walking", 20, step_hz), ("standing", 5)], sites)
    timeline = track(truth, "zhang")
    assert activities(timeline, 6, 24) == {"walking"}
    assert_allclose(timeline.epochs["step_frequency"][8:22], step_hz, rtol=0.05)
    assert np.isnan(timeline.epochs["step_frequency"][:4]).all()


def test_a_standing_calibration_removes_the_wearers_own_stance():
    tracker = famcore.Tracker(50, SENSORS, "zhang")
    assert activities(tracker.update_many(held(30, 10, 8)), 0, 4) == {"unknown_posture"}
    tracker.calibrate()
    last = list(classified(held(30, 10), tracker))[-1]
    assert (last.activity, last.tilt_deg) == ("standing", (0, 0, 0))


def test_a_wall_calibration_sets_the_zero_of_tilt_and_leaves_the_stance():
    tracker = famcore.Tracker(50, SENSORS, "zhang")
    tracker.update_many(held(30, 10))
    tracker.calibrate()
    tracker.update_many(held(4, -2))
    tracker.calibrate("wall")
    last = list(classified(held(30, 10), tracker))[-1]
    assert (last.activity, last.tilt_deg) == ("standing", (26, 12, 12))


def test_a_gyroscope_offset_is_learnt():
    tracker = famcore.Tracker(50, SENSORS, "zhang")
    acc = held(0, 0, 12)
    last = list(tracker.update_many(acc, np.full_like(acc, 0.3)))[-1]
    assert_allclose(last.tilt_deg, 0, atol=0.1)


def test_postures_need_no_forward_axis():
    script = [("standing", 8), ("sitting", 8), ("lying", 8)]
    truth = simulate.wearer(script, CHEST_AND_THIGHS)
    sensors = [famcore.Sensor(sensor.site, up=sensor.up) for sensor in truth.sensors]
    timeline = classified(truth.acc, famcore.Tracker(50, sensors, "zhang"))
    assert timeline.transitions["kind"].tolist() == ["stand_to_sit", "sit_to_lie"]


def test_noise_while_lying_on_the_side_is_not_walking():
    acc = np.random.default_rng(0).normal([0, 9.81, 0], 0.03, (1000, 3, 3))
    assert set(classified(acc).epochs["activity"]) == {"unknown_posture"}
