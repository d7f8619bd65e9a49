import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import famcore
from famcore import Sensor
from support.wearing import (
    ROUND,
    ROUND_S,
    SITES,
    analyze_with_warnings,
    during,
    follows_round,
    recordings_of,
    still,
    worn,
)

QUARTER_TURNS = np.rint(Rotation.create_group("O").as_matrix())
UPSIDE_DOWN, ON_ITS_SIDE = np.diag([-1, -1, 1]), np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])


def test_the_time_before_the_first_walk_is_known():
    timeline = famcore.analyze(recordings_of(worn()))
    assert follows_round(timeline)
    assert timeline._provenance.sensors == tuple(Sensor(site, "+y", "+z") for site in SITES)
    assert timeline.transitions["kind"][0] == "sit_to_stand"


@pytest.mark.parametrize("turn", QUARTER_TURNS)
def test_any_way_round_gives_the_same_activities(turn):
    turned = np.stack([worn()[:, 0] @ turn, worn()[:, 1] @ turn.T], axis=1)
    plain, found = (famcore.analyze(recordings_of(acc)) for acc in (worn(), turned))
    assert list(found.epochs["activity"]) == list(plain.epochs["activity"])


@pytest.mark.parametrize("method", ["adaptive", "zhang", "yang_hsu"])
def test_with_a_mounting_and_no_walk_it_is_the_tracker(method):
    acc = worn((("standing", 10), ("sitting", 10), ("lying", 10)))
    sensors = [Sensor(site, "+y", "+z") for site in SITES]
    tracker = famcore.Tracker(25, sensors, method)
    expected = tracker.update_many(acc) + tracker.flush()
    assert famcore.analyze(recordings_of(acc, sensors), method=method) == expected


def test_getting_up_shows_the_mounting_without_a_walk():
    acc = worn((("sitting", 15), ("standing", 15), ("sitting", 15))) @ ON_ITS_SIDE
    timeline, warned = analyze_with_warnings(recordings_of(acc))
    found = [during(timeline, start + 5, start + 14) for start in (0, 15, 30)]
    assert found == [{"sitting"}, {"standing"}, {"sitting"}]
    assert "right_thigh: there is no walk, so its mounting was judged" in warned


@pytest.mark.parametrize(
    "actions", [["sitting"], ["lying", "lying_left", "lying", "lying_right", "lying_front"]]
)
def test_rest_alone_is_not_guessed_at(actions):
    acc = worn(tuple((action, 15) for action in actions))
    timeline, warned = analyze_with_warnings(recordings_of(acc))
    assert during(timeline, 0, None) <= {"unknown_posture", "unknown_movement"}
    assert "cannot tell postures; give --mount back=UP,FORWARD" in warned


def test_a_run_shows_the_mounting():
    timeline = famcore.analyze(recordings_of(worn((("sitting", 15), ("running", 20)))))
    assert during(timeline, 0, 14) == {"sitting"}


def test_a_ride_is_not_taken_for_the_first_walk():
    timeline = famcore.analyze(recordings_of(worn((("cycling", 60), *ROUND))))
    assert during(timeline, 10, 55) == {"cycling"}
    assert follows_round(timeline, 60)


def test_a_night_on_one_side_does_not_turn_a_lone_thigh():
    day, night = worn()[:, 1], worn((("lying_left", 20), ("lying_right", 10), ("lying_left", 20)))
    restless = [np.concatenate([night[:, 1], np.tile(night[-25:, 1], (250, 1))])] * 12
    acc = np.concatenate([day, day, day, day, *restless, day])
    timeline = famcore.analyze({"right_thigh": famcore.Recording(25, acc)})
    assert timeline._provenance.sensors == (Sensor("right_thigh", "+y", "+z"),)
    assert during(timeline, 2000, 2100) <= {"lying", "transition"}


def test_a_lone_thigh_that_begins_on_its_side_still_finds_its_front():
    acc = worn((("lying_left", 20), ("sitting", 40), ("walking", 20)), ("left_thigh",))
    timeline = famcore.analyze(recordings_of(acc, ["left_thigh"]))
    assert during(timeline, 0, 18) == {"lying"}
    assert timeline._provenance.sensors == (Sensor("left_thigh", "+y", "+z"),)


def test_a_real_ride_is_not_taken_for_a_walk(recordings):
    trials = [
        np.load(recordings / "dsads" / f"p1_{n}.npz") for n in ("cycling", "walking_outdoors")
    ]
    sites = ("chest", "right_thigh")
    acc = np.concatenate([np.stack([t[f"{site}_acc"] for site in sites], 1) for t in trials])
    assert during(famcore.analyze(recordings_of(acc, sites)), 5, 295) == {"cycling"}


def test_a_given_up_that_walking_contradicts_is_warned_of():
    _, warned = analyze_with_warnings(recordings_of(worn(), [Sensor("back", up="-y")]))
    assert "back: the wearer walks with -y not pointing up" in warned


@pytest.mark.parametrize("turn", [UPSIDE_DOWN, ON_ITS_SIDE])
@pytest.mark.parametrize("sensor", [0, 1])
@pytest.mark.parametrize("up", [None, "+y"])
def test_a_sensor_put_back_another_way_round(turn, sensor, up):
    later = worn().copy()
    later[:, sensor] = later[:, sensor] @ turn
    acc = np.concatenate([worn(), np.full((25 * 1000, 2, 3), np.nan), later])
    sensors = [Sensor(site, up) for site in SITES]
    timeline, warned = analyze_with_warnings(recordings_of(acc, sensors))
    assert follows_round(timeline)
    assert follows_round(timeline, ROUND_S + 1000)
    assert warned.startswith(f"{SITES[sensor]}: it was put on another way round at about 0:19:")


def test_a_sensor_turned_over_with_no_break():
    acc = np.concatenate([worn(), worn() @ UPSIDE_DOWN])
    timeline, warned = analyze_with_warnings(recordings_of(acc))
    assert follows_round(timeline)
    assert follows_round(timeline, ROUND_S)
    assert warned.count("another way round at about 0:02:40") == 2


def test_a_sensor_left_behind_takes_no_mounting_from_the_walk():
    acc = worn().copy()
    acc[:, 0] = still([0, 0, 1], ROUND_S)
    timeline, warned = analyze_with_warnings(recordings_of(acc))
    assert [sensor.up for sensor in timeline._provenance.sensors] == [None, "+y"]
    assert "back: it was never on the body" in warned
    assert during(timeline, 57, 88) == {"walking"}
