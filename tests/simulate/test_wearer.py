from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from famcore import InputError, Sensor, TransitionKind, simulate
from famcore.simulate._actions import ACTIONS

G = 9.80665
LEFT, UP, FORWARD = np.eye(3)  # of a bare site
PERFECT = {"errors": None, "mounting_error_deg": 0}


def in_the_room(simulation):
    """Acceleration less gravity, by integrating the gyroscope from the upright start."""
    gyr = simulation.gyr[:, 0]
    turned = [np.eye(3)]
    for step in Rotation.from_rotvec((gyr[:-1] + gyr[1:]) / 2 / simulation.rate).as_matrix():
        turned.append(turned[-1] @ step)
    return np.einsum("nij,nj->ni", turned, simulation.acc[:, 0]) - G * UP


def travel_m(simulation):
    speed = cumulative_trapezoid(in_the_room(simulation), dx=1 / simulation.rate, axis=0)
    return np.trapezoid(speed, dx=1 / simulation.rate, axis=0)


@pytest.mark.parametrize(
    ("action", "drop_m"),
    [
        ("sitting", 0.37),
        ("dropping_into_chair", 0.38),
        ("jumping", 0),
        ("fall", 1.0),
        ("fall_left", 0.9),
    ],
)
def test_dead_reckoning_finds_the_change_of_height(action, drop_m):
    simulation = simulate.wearer([("standing", 0.5), (action, 3)], rate=400, **PERFECT)
    assert -travel_m(simulation) @ UP == pytest.approx(drop_m, abs=0.04)


def test_dead_reckoning_finds_a_walk_that_goes_forward():
    simulation = simulate.wearer(
        [("standing", 0.5), ("walking", 6), ("standing", 0.5)], rate=400, **PERFECT
    )
    left, up, forward = travel_m(simulation)
    assert 0.4 < forward / len(simulation.steps) < 0.7
    assert abs(left) < 0.2
    assert abs(up) < 0.05


@pytest.mark.parametrize(
    ("action", "trunk_up", "thigh_up"),
    [
        ("standing", UP, UP),
        ("sitting", UP, FORWARD),
        ("lying", FORWARD, FORWARD),
        ("lying_front", -FORWARD, -FORWARD),
        ("lying_left", -LEFT, -LEFT),
        ("lying_right", LEFT, LEFT),
        ("fall", -FORWARD, -FORWARD),
        ("fall_backward", FORWARD, FORWARD),
    ],
)
def test_gravity_shows_the_posture(action, trunk_up, thigh_up):
    last = simulate.wearer([("standing", 1), (action, 7)], ("chest", "left_thigh")).acc[-1] / G
    assert np.allclose(last, [trunk_up, thigh_up], atol=0.25)


def test_mounting_turns_the_signals_and_nothing_else():
    script = [("walking", 4), ("fall", 3)]
    usual = simulate.wearer(script, **PERFECT)
    turned = simulate.wearer(script, [Sensor("waist", up="-z", forward="+x")], **PERFECT)
    for name in ("acc", "gyr"):
        left, up, forward = getattr(usual, name)[:, 0].T
        assert np.allclose(getattr(turned, name)[:, 0].T, [forward, -left, -up])
    askew = simulate.wearer(script, errors=None, mounting_error_deg=10)
    rotation, _ = Rotation.align_vectors(askew.acc[:, 0], usual.acc[:, 0])
    assert np.degrees(rotation.magnitude()) == pytest.approx(10)


def test_the_truth_lists_all_six_transitions_and_the_fall():
    postures = ["standing", "sitting", "lying", "sitting", "standing", "lying", "standing", "fall"]
    simulation = simulate.wearer([(name, 8) for name in postures])
    assert sorted(move.kind for move in simulation.transitions) == sorted(TransitionKind)
    assert [move.start for move in simulation.transitions] == [8, 16, 24, 32, 40, 48]
    peak_s = np.linalg.norm(simulation.acc[:, 0], axis=1).argmax() / 50
    assert simulation.falls == pytest.approx([peak_s], abs=0.05)


@pytest.mark.parametrize("step_hz", [0.8, 1.3, 2.1])
def test_the_trunk_is_pushed_up_just_after_each_foot_strike(step_hz):
    simulation = simulate.wearer([("walking", 30, step_hz)], rate=100, **PERFECT)
    assert 1 / np.diff(simulation.steps).mean() == pytest.approx(step_hz, rel=0.01)
    for strike, following in pairwise((100 * simulation.steps[1:-1]).astype(int)):
        assert simulation.acc[strike:following, 0, 1].argmax() < 0.2 * (following - strike)


def test_acceleration_clips_at_the_range():
    errors = simulate.SensorErrors(acc_range_g=2)
    assert np.abs(simulate.wearer([("fall", 3)], errors=errors).acc).max() == 2 * G


@settings(max_examples=12)
@given(
    st.lists(st.sampled_from(sorted(ACTIONS)), min_size=1, max_size=5),
    st.sampled_from([8, 31.25, 200]),
)
def test_any_script_is_smooth_and_wholly_labelled(names, rate):
    script = [(names[0], 6)]
    for before, name in pairwise(names):
        script += [("sitting", 6)] * (ACTIONS[name].falls and ACTIONS[before].posture == "lie")
        script.append((name, 6))
    simulation = simulate.wearer(script, ("chest", "right_thigh"), rate, errors=None)
    starts, ends, _ = zip(*simulation.labels, strict=True)
    assert (0, *ends) == (*starts, 6 * len(script))
    assert np.abs(simulation.acc).max() < 12 * G
    assert np.abs(simulation.gyr).max() < 8
    assert np.allclose(np.linalg.norm(simulation.acc[-1], axis=1), G, atol=1.5)


@pytest.mark.parametrize(
    ("script", "sites", "cause"),
    [
        ([("flying", 5)], ["waist"], "unknown action 'flying'"),
        (["standing"], ["waist"], r"\(action, seconds\)"),
        ([], ["waist"], "at least three samples"),
        ([("standing", -1)], ["waist"], "duration of standing"),
        ([("sitting", 5, 1.0)], ["waist"], "takes no step frequency"),
        ([("walking", 5, 110)], ["waist"], "from 0.3 to 4"),
        ([("standing", 5), ("lying", 2)], ["waist"], "needs more than"),
        ([("lying", 5), ("fall", 5)], ["waist"], "follows lying"),
        ([("standing", 5)], ["waist", "waist"], "only once"),
    ],
)
def test_bad_scripts_are_named(script, sites, cause):
    with pytest.raises(InputError, match=cause):
        simulate.wearer(script, sites)


def test_the_docs_list_every_action():
    text = (Path(__file__).parents[2] / "docs" / "simulation.md").read_text("utf-8")
    assert [name for name in ACTIONS if f"`{name}`" not in text] == []
