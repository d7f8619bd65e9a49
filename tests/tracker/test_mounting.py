import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import famcore
from support.tracking import BACK_AND_THIGH, THREE, WAIST, G, during, run, wearer

SCRIPT = (("standing", 10), ("walking", 20), ("sitting", 20), ("lying", 20))


def tilted(forward_deg, seconds=2):
    """A still trunk sensor at 50 Hz, with +y up and +z forward."""
    angle = math.radians(forward_deg)
    return np.tile([0, G * math.cos(angle), -G * math.sin(angle)], (50 * seconds, 1))


@pytest.mark.parametrize("sites", [WAIST, BACK_AND_THIGH, THREE])
def test_it_is_learnt_from_the_first_walk_and_not_guessed_before(sites):
    person = wearer(SCRIPT, sites)
    askew = Rotation.random(len(sites), np.random.default_rng(1)).as_matrix()
    timeline = run(person, np.einsum("sij,nsj->nsi", askew, person.acc), sites)
    assert during(timeline, 0, 9) == {"unknown_posture"}
    tilt_deg = timeline.epochs[f"{sites[0]}_tilt_deg"]
    assert np.isnan(tilt_deg[:9]).all()
    assert [during(timeline, s, s + 8) for s in (20, 40, 60)] == [
        {"walking"},
        {"sitting"},
        {"lying"},
    ]
    assert tilt_deg[65] == pytest.approx(-88, abs=10)


def test_pedalling_teaches_no_mounting():
    person = wearer((("cycling", 40), ("walking", 20), ("standing", 10)), BACK_AND_THIGH)
    assert during(run(person, sensors=BACK_AND_THIGH), 63, 70) == {"standing"}


@pytest.mark.parametrize("turn_deg", [50, 180])
def test_a_sensor_that_slips_is_learnt_again(turn_deg):
    person = wearer((("walking", 70), ("standing", 10)), BACK_AND_THIGH)
    acc = person.acc.copy()
    acc[15 * 50 :, 1] = Rotation.from_euler("z", turn_deg, degrees=True).apply(acc[15 * 50 :, 1])
    assert during(run(person, acc, BACK_AND_THIGH), 73, 80) == {"standing"}


def test_a_wrong_up_is_kept_but_warned_of():
    with pytest.warns(famcore.DataWarning, match="check its mounting"):
        run(wearer(SCRIPT), sensors=[famcore.Sensor("waist", up="-y")])


@pytest.mark.parametrize("before_s", [0, 2])
def test_calibrate_gives_the_mounting_at_once(before_s):
    tracker = famcore.Tracker(50, "chest")
    tracker.update_many(tilted(40, before_s))
    assert math.isnan(tracker.tilt_deg[0])
    tracker.calibrate()
    tracker.update_many(tilted(40))
    assert (tracker.activity, tracker.tilt_deg) == ("standing", (0,))
    tracker.update_many(tilted(-50))
    assert (tracker.activity, tracker.tilt_deg) == ("lying", (90,))


def test_a_wall_gives_true_vertical_and_standing_gives_upright():
    tracker = famcore.Tracker(50, famcore.Sensor("chest", up="+y", forward="+z"))
    tracker.update_many(tilted(5))
    assert tracker.tilt_deg == (5,)
    tracker.calibrate("wall")
    tracker.update_many(tilted(20))
    assert tracker.tilt_deg == (15,)
    tracker.calibrate()
    tracker.update_many(tilted(-10))
    assert tracker.tilt_deg == (-30,)


def test_reset_forgets_the_mounting():
    person = wearer(SCRIPT)
    tracker = famcore.Tracker(50, WAIST)
    first = tracker.update_many(person.acc)
    tracker.reset()
    assert tracker.update_many(person.acc) == first


def test_calibrating_against_the_given_axis_warns_at_once():
    tracker = famcore.Tracker(50, famcore.Sensor("chest", up=np.array("+y")))
    tracker.update_many(tilted(90))
    with pytest.warns(famcore.DataWarning, match="check its mounting"):
        tracker.calibrate()


def test_running_teaches_up_but_not_forward():
    tracker = famcore.Tracker(50, "waist")
    tracker.update_many(wearer((("running", 20),)).acc)
    (mounting,) = tracker._mounting()
    assert mounting.up[1] > 0.9
    assert mounting.forward is None


def test_a_belt_askew_from_the_start_is_no_lean():
    def leans(acc):
        tracker = famcore.Tracker(50, famcore.Sensor("waist", up="+y"))
        return len((tracker.update_many(acc) + tracker.flush()).leans["time"])

    assert leans(tilted(33, 10)) == 0
    assert leans(np.r_[tilted(0, 5), tilted(15, 1), tilted(33, 10)]) == 1
