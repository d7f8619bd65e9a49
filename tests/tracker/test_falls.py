import warnings

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import famcore
from support.tracking import (
    BACK_AND_THIGH,
    THREE,
    WAIST,
    G,
    arrivals,
    run,
    stages,
    wearer,
    with_gap,
)

FALL = (("standing", 4), ("walking", 10), ("fall", 45))
each_setup = pytest.mark.parametrize(
    "sites", [WAIST, ("chest",), BACK_AND_THIGH, THREE], ids="+".join
)


@each_setup
@pytest.mark.parametrize("fall", ["fall", "fall_backward", "fall_left", "fall_right"])
@pytest.mark.parametrize("before", ["walking", "sitting"])
@pytest.mark.parametrize(("rate", "range_g"), [(50, 16), (20, 2)])
def test_a_fall_is_suspected_within_3_s_and_confirmed_after_20(sites, fall, before, rate, range_g):
    person = wearer(((before, 8), (fall, 25)), sites, rate, acc_range_g=range_g)
    (impact_s,) = person.falls
    (suspected_s, first), (confirmed_s, second) = [
        each for each in arrivals(person) if isinstance(each[1], famcore.Fall)
    ]
    assert (first.stage, second.stage) == ("suspected", "confirmed")
    assert first.time == second.time == pytest.approx(impact_s, abs=0.3)
    assert suspected_s - impact_s <= 3
    assert 20 <= confirmed_s - first.time <= 21


@each_setup
def test_getting_up_is_recovery_and_a_second_fall_counts(sites):
    script = (("standing", 6), ("fall_left", 8), ("standing", 15), ("fall", 25))
    assert stages(run(wearer(script, sites))) == [
        "suspected",
        "recovered",
        "suspected",
        "confirmed",
    ]


@each_setup
def test_moving_on_the_floor_does_not_cancel_a_fall(sites):
    script = (("standing", 6), ("fall", 6), ("lying_left", 6), ("lying", 6), ("lying_right", 9))
    assert stages(run(wearer(script, sites))) == ["suspected", "confirmed"]


@each_setup
@pytest.mark.parametrize(
    "actions",
    [
        ("standing", "lying_down_fast"),
        ("lying", "lying_left", "lying_front", "lying_right"),
        ("standing", "jumping"),
        ("standing", "dropping_into_chair"),
        ("running", "lying"),
    ],
    ids="-".join,
)
def test_what_is_no_fall(sites, actions):
    assert stages(run(wearer(tuple((action, 25) for action in actions), sites))) == []


def test_a_fall_is_found_before_the_mounting_is():
    person = wearer((("standing", 6), ("fall_backward", 25)))
    assert stages(run(person, sensors=WAIST)) == ["suspected", "confirmed"]


@pytest.mark.parametrize(("after_s", "lasting_s"), [(0.3, 3), (1, 2), (5, 4), (18, 6), (5, 30)])
def test_a_dropout_never_cancels_a_fall(after_s, lasting_s):
    person = wearer(FALL)
    start_s = person.falls[0] + after_s
    timeline = run(person, with_gap(person, start_s, start_s + lasting_s))
    assert stages(timeline) == ["suspected", "confirmed"]


@pytest.mark.parametrize("after_s", [1.6, 5, 19])
def test_a_fall_stays_suspected_if_the_data_stop(after_s):
    person = wearer(FALL)
    tracker = famcore.Tracker(50, person.sensors)
    timeline = tracker.update_many(person.acc[: round(50 * (person.falls[0] + after_s))])
    assert stages(timeline + tracker.skip(60) + tracker.flush()) == ["suspected"]


def test_being_up_after_a_long_gap_is_not_recovery():
    person = wearer((("standing", 6), ("fall", 40), ("standing", 15)))
    assert stages(run(person, with_gap(person, 12, 52))) == ["suspected"]


@pytest.mark.parametrize("tenths", range(10))
def test_data_that_stop_in_mid_stride_are_no_fall(tenths):
    person = wearer((("running", 12),))
    assert stages(run(person, person.acc[: 500 + 5 * tenths])) == []


def test_a_slow_sensor_warns_and_still_finds_the_fall():
    with pytest.warns(famcore.DataWarning, match="fall detection is reduced: at 10 Hz"):
        assert stages(run(wearer(FALL, rate=10))) == ["suspected", "confirmed"]


def test_a_narrow_range_warns_and_still_finds_the_fall():
    person = wearer((("running", 10), ("fall", 25)))
    with pytest.warns(famcore.DataWarning, match="fall detection is reduced: .* clips"):
        timeline = run(person, np.clip(person.acc, -1.5 * G, 1.5 * G))
    assert stages(timeline) == ["suspected", "confirmed"]


@pytest.mark.parametrize("after_s", [0.1, 0.3, 0.6, 1.2])
def test_a_sensor_that_dies_at_the_impact_leaves_the_fall_suspected(after_s):
    person = wearer(FALL)
    (impact_s,) = person.falls
    events = arrivals(person, with_gap(person, impact_s + after_s, 99))
    ((told_s, fall),) = [each for each in events if isinstance(each[1], famcore.Fall)]
    assert fall.stage == "suspected"
    assert told_s - impact_s <= 3


@pytest.mark.parametrize("action", ["running", "jumping"])
def test_a_sensor_that_dies_in_exercise_raises_no_fall(action):
    person = wearer((("standing", 4), (action, 12)))
    for end in range(500, 600, 3):
        assert stages(run(person, person.acc[:end])) == []


def test_a_short_clipped_impact_counts_by_the_drop_before_it():
    upright, falling, lying = [0, G, 0], [0, 0.2 * G, 0], [0, 0, G]
    acc = np.repeat([upright, falling, [0, 0, 2 * G], lying], [500, 20, 2, 1200], axis=0)
    assert stages(run(wearer(FALL), acc)) == ["suspected", "confirmed"]


@pytest.mark.filterwarnings("ignore::famcore.DataWarning")
def test_a_sensor_worn_upside_down_still_finds_the_fall():
    person = wearer((("standing", 8), ("fall", 25)))
    upside_down = famcore.Sensor("waist", up="-y")
    assert stages(run(person, sensors=[upside_down])) == ["suspected", "confirmed"]


@pytest.mark.parametrize("sites", [WAIST, BACK_AND_THIGH])
def test_walking_away_with_the_belt_askew_is_recovery(sites):
    person = wearer((("walking", 10), ("fall", 6), ("walking", 25)), sites)
    acc, since = person.acc.copy(), round((person.falls[0] + 3) * person.rate)
    acc[since:, 0] = Rotation.from_euler("z", 50, degrees=True).apply(acc[since:, 0])
    assert stages(run(person, acc)) == ["suspected", "recovered"]


@pytest.mark.parametrize("rate", [8, 10, 19.7])
def test_a_slow_sensor_is_not_taken_for_a_clipping_one(rate):
    person = wearer((("walking", 10), ("dropping_into_chair", 5)), rate=rate)
    acc = person.acc.clip(-1.3 * G, 1.3 * G)
    acc[100] = [0, 1.5 * G, 0]
    with warnings.catch_warnings(record=True, action="always") as given:
        run(person, acc)
    assert not any("clips" in str(each.message) for each in given)


@pytest.mark.parametrize(("swing_g", "expected"), [(0, ["suspected", "confirmed"]), (0.25, [])])
def test_sinking_and_braking_before_a_soft_landing_is_lying_down(swing_g, expected):
    weights = np.repeat([1, 1 - swing_g, 1 + swing_g, 1, 0.7], [500, 25, 25, 40, 10])
    landing = np.repeat([[0, 0, 3 * G], [0, 0, G]], [4, 1200], axis=0)
    acc = np.r_[np.outer(weights, [0, G, 0]), landing]
    assert stages(run(wearer(FALL), acc)) == expected
