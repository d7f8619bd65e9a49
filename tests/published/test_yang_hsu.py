import numpy as np
import pytest
from numpy.testing import assert_allclose

import famcore
from famcore import simulate
from support.published import activities, track

WAIST = famcore.Sensor("waist", up="+z", forward="+x")


def act(*script, rate=50):
    truth = simulate.wearer(script, [WAIST], rate)
    return truth, track(truth, "yang_hsu")


def tilted(angle_deg, seconds=5):
    angle = np.radians(angle_deg)
    return np.tile([9.81 * np.sin(angle), 0, 9.81 * np.cos(angle)], (50 * seconds, 1))


def classified(acc):
    tracker = famcore.Tracker(50, WAIST, "yang_hsu")
    return tracker.update_many(acc) + tracker.flush()


@pytest.mark.parametrize("rate", [20, 60, 102.4])
def test_the_four_transitions_carry_the_posture(rate):
    names = ["standing", "sitting", "lying", "sitting", "standing"]
    truth, timeline = act(*[(name, 10) for name in names], rate=rate)
    found = timeline.transitions
    assert found["kind"].tolist() == [each.kind for each in truth.transitions]
    assert_allclose(found["start"], [each.start for each in truth.transitions], atol=1)
    assert_allclose(found["end"], [each.end for each in truth.transitions], atol=1)
    held = [activities(timeline, start + 4, start + 10) for start in range(0, 50, 10)]
    assert held == [{"unknown_posture"}, *({name} for name in names[1:])]


def test_a_walk_has_a_step_frequency_and_ends_in_standing():
    _, timeline = act(("sitting", 5), ("walking", 15, 1.8), ("standing", 10))
    assert activities(timeline, 10, 19) == {"walking"}
    assert_allclose(timeline.epochs["step_frequency"][10:19], 1.8, rtol=0.1)
    assert activities(timeline, 23, 30) == {"standing"}


def test_rolling_over_is_an_uncertain_movement():
    _, timeline = act(("lying", 5), ("lying_left", 10))
    assert activities(timeline, 0, 15) == {"lying", "unknown_movement"}
    assert len(timeline.transitions["kind"]) == 0


def test_the_median_removes_a_lone_spike():
    acc = np.repeat(tilted(90), 6, axis=0)[:600]
    acc[300] = 50
    tracker = famcore.Tracker(60, WAIST, "yang_hsu")
    assert activities(tracker.update_many(acc) + tracker.flush(), 0, 10) == {"lying"}


def test_calibration_gives_standing_and_a_new_upright():
    tracker = famcore.Tracker(50, WAIST, "yang_hsu")
    timeline = tracker.update_many(tilted(30))
    tracker.calibrate()
    slowly = np.concatenate([tilted(angle, 1) for angle in np.arange(30, 85, 2.5)])
    timeline += tracker.update_many(slowly) + tracker.flush()
    assert activities(timeline, 0, 5) == {"unknown_posture"}
    assert activities(timeline, 5, None) == {"standing"}
    assert classified(slowly).epochs["activity"][-1] == "lying"


def test_a_long_gap_forgets_the_posture():
    tracker = famcore.Tracker(50, WAIST, "yang_hsu")
    tracker.calibrate()
    timeline = tracker.update_many(tilted(0))
    for gap_s in (1, 3):
        timeline += tracker.skip(gap_s) + tracker.update_many(tilted(0))
    timeline += tracker.flush()
    assert activities(timeline, 6, 11) == {"standing"}
    assert activities(timeline, 14, 19) == {"unknown_posture"}


@pytest.mark.parametrize(
    ("after", "stages"),
    [
        ([("fall", 19)], ["suspected"]),
        ([("fall", 24)], ["suspected", "confirmed"]),
        ([("fall", 10), ("standing", 30)], ["suspected", "recovered"]),
        ([("fall", 15), ("lying_left", 15)], ["suspected"]),
        ([("fall", 15), ("lying_left", 24)], ["suspected", "confirmed"]),
        ([("lying", 30)], []),
        ([("jumping", 5), ("dropping_into_chair", 25)], []),
    ],
)
def test_sign_of_a_fall_and_possible_fall(after, stages):
    truth, timeline = act(("standing", 5), *after)
    assert timeline.falls["stage"].tolist() == stages
    assert_allclose(timeline.falls["time"], np.repeat(truth.falls, len(stages)), atol=0.3)


@pytest.mark.parametrize(
    ("peaks_g", "tilt_deg", "signs"),
    [((1.3, 1.3), 90, 1), ((1.3, 0.8), 90, 0), ((1.3, 1.3), 0, 0)],
)
def test_a_sign_is_two_peaks_beyond_1_g_when_not_upright(peaks_g, tilt_deg, signs):
    acc = tilted(tilt_deg)
    for start, peak_g in zip((100, 140), peaks_g, strict=True):
        acc[start : start + 6] *= 1 + peak_g
    assert len(classified(acc).falls["stage"]) == signs
