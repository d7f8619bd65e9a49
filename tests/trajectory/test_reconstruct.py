import json
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import famcore
from famcore import DataWarning, InputError, Recording
from famcore.simulate import _limb_trials as trials
from famcore.trajectory import reconstruct

WALK = trials.walk("foot", 100, strides=8, length_m=10.4)
ACC, GYR, TIME = WALK.recording.acc, WALK.recording.gyr, WALK.recording.time
STRIDE_M = 1.3


def reliable_lengths(path):
    return [move.length_m for move in path.moves if move.reliable]


@pytest.mark.parametrize("site", ["foot", "left_ankle", "right_knee"])
def test_strides_are_measured(site):
    trial = trials.walk(site.rpartition("_")[2], 100, strides=8, length_m=10.4)
    path = reconstruct(trial.recording, site, level=False)
    assert np.abs(path.position - trial.position).max() < 0.15
    assert reliable_lengths(path) == pytest.approx([STRIDE_M] * 8, abs=0.04)
    stride = path.moves[3]
    true = trial.position[round(100 * stride.start) : round(100 * stride.end) + 1]
    steps_m = np.linalg.norm(np.diff(true, axis=0), axis=1)
    assert stride.end - stride.start == pytest.approx(1.1, abs=0.03)
    assert stride.displacement_m == pytest.approx(true[-1] - true[0], abs=0.03)
    assert stride.height_m == pytest.approx(true[:, 2].max() - true[0, 2], abs=0.02)
    assert stride.path_length_m == pytest.approx(steps_m.sum(), rel=0.02)
    assert stride.peak_speed_m_s == pytest.approx(100 * steps_m.max(), rel=0.02)
    assert stride.turning_points == ()


def test_a_bite_turns_at_the_food_and_at_the_mouth():
    path = reconstruct(trials.eating(bites=2).recording, "left_wrist")
    assert [len(move.turning_points) for move in path.moves] == [2, 2]
    grasp, mouth = path.moves[0].turning_points
    assert (grasp.time, mouth.time) == pytest.approx((3.3, 4.6), abs=0.1)
    for found, true in ((grasp.position, trials.GRASP_M), (mouth.position, trials.MOUTH_M)):
        assert np.hypot(*found[:2]) == pytest.approx(np.hypot(*true[:2]), abs=0.03)
        assert found[2] == pytest.approx(true[2], abs=0.03)


@pytest.mark.parametrize("site", ["foot", "ankle", "knee"])
def test_level_ground_stays_level_and_stairs_keep_their_rise(site):
    flat, stairs = (trials.walk(site, strides=10, length_m=6, rise_m=m) for m in (0, 3.4))
    assert reconstruct(flat.recording, site).position[-1, 2] == pytest.approx(0, abs=0.02)
    assert reconstruct(stairs.recording, site).position[-1, 2] == pytest.approx(3.4, rel=0.06)


@pytest.mark.parametrize("site", ["foot", "ankle", "knee"])
def test_a_leg_that_slides_without_turning_is_followed(site):
    (move,) = reconstruct(trials.slide().recording, site).moves
    assert move.length_m == pytest.approx(trials.SLIDE_M, rel=0.03)


def test_a_tilt_that_the_gyroscope_missed_is_no_slide():
    tilt = np.clip(np.arange(3000) / 100 - 10, 0, 1) * 0.05
    acc = 9.81 * np.column_stack([np.sin(tilt), 0 * tilt, np.cos(tilt)])
    gyr = np.random.default_rng(0).normal(0, 0.002, acc.shape)
    assert np.abs(reconstruct(Recording(100, acc, gyr)).position).max() < 0.02


def test_a_gentle_slope_is_kept_on_request():
    slope = trials.walk("foot", 100, strides=8, length_m=10.4, rise_m=0.2).recording
    assert reconstruct(slope).position[-1, 2] == pytest.approx(0, abs=0.01)
    assert reconstruct(slope, level=False).position[-1, 2] == pytest.approx(0.2, abs=0.04)


def test_a_turn_to_the_left_goes_along_y():
    trial = trials.walk("foot", 100, strides=8, length_m=10.4, turn_deg=90)
    last = reconstruct(trial.recording).moves[-1].displacement_m
    assert np.degrees(np.arctan2(last[1], last[0])) == pytest.approx(75, abs=5)


def test_ignoring_the_shanks_roll_would_shorten_a_knees_strides():
    knee = trials.walk("knee").recording
    assert reconstruct(knee, "knee", lever_m=0.38).position[-1, 0] == pytest.approx(3.96, rel=0.015)
    assert reconstruct(knee, "knee", lever_m=0.2).position[-1, 0] < 3.85


@given(seed=st.integers(0, 2**32))
def test_the_mounting_and_the_gyroscopes_offset_do_not_matter(seed):
    random = np.random.default_rng(seed)
    turn = Rotation.from_quat(random.normal(size=4))
    turned = Recording(100, turn.apply(ACC), turn.apply(GYR) + random.normal(0, 0.2, 3))
    assert np.abs(reconstruct(turned).position - WALK.position).max() < 0.06


def test_a_noisy_sensor_still_rests():
    noise = np.random.default_rng(0).normal(size=(2, *ACC.shape))
    path = reconstruct(Recording(100, ACC + 0.25 * noise[0], GYR + 0.01 * noise[1]))
    assert reliable_lengths(path) == pytest.approx([STRIDE_M] * 8, abs=0.05)


def test_a_still_sensor_goes_nowhere():
    path = reconstruct(Recording(100, ACC[:190], GYR[:190]))
    assert np.abs(path.position).max() < 0.005
    assert path.moves == ()
    assert json.loads(json.dumps(path.summary()))["median_length_m"] is None


def test_an_arm_that_never_rests_is_marked():
    with pytest.warns(DataWarning, match="no rest to correct the drift"):
        path = reconstruct(trials.walk("wrist", strides=12, length_m=15).recording, "wrist")
    ((start, end),) = path.unreliable
    assert (start, end) == pytest.approx((2, 15.2), abs=1)
    assert path.reliable[0]
    assert not path.reliable[400]
    assert reliable_lengths(path) == []


def test_a_moment_of_steady_speed_in_a_restless_arm_is_no_rest():
    time = np.arange(3000) / 100
    since_s = np.clip(time - 3, 0, 24)
    speed = 0.4 * np.sin(np.pi * since_s / 3) ** 3 * np.sin(np.pi * since_s / 24) ** 0.2
    wobble = np.clip(np.minimum(abs(since_s - 10.5), abs(since_s - 13.5)) / 0.1 - 0.8, 0, 1)
    roll = np.cumsum(0.5 * wobble * (since_s % 24 > 0)) / 100
    turns = Rotation.from_rotvec(np.outer(roll, [1, 0, 0])).as_quat(scalar_first=True)
    recording = famcore.simulate.sensor(100, turns, np.outer(speed.cumsum() / 100, [1, 0, 0]))
    with pytest.warns(DataWarning, match="unreliable"):
        path = reconstruct(recording, "wrist")
    assert np.ravel(path.unreliable) == pytest.approx([3, 27], abs=0.2)


def test_a_walk_with_no_standing_keeps_its_strides_and_warns_of_its_heading():
    walk = trials.walk("ankle", strides=15, length_m=19.5).recording
    with pytest.warns(DataWarning, match="may curve"):
        path = reconstruct(Recording(50, walk.acc[200:-300], walk.gyr[200:-300]), "ankle")
    assert reliable_lengths(path)[1:-1] == pytest.approx([STRIDE_M] * 8, abs=0.03)


def test_jittering_and_missing_samples_are_bridged():
    random = np.random.default_rng(1)
    kept = random.random(len(TIME)) > 0.02
    acc = ACC.copy()
    acc[[300, 500, 700]] = [[np.nan], [0], [1e9]]
    time = 1000 + TIME + random.normal(0, 3e-4, len(TIME))
    path = reconstruct(Recording(100, acc[kept], GYR[kept], time=time[kept]))
    assert np.abs(path.position - WALK.position[kept]).max() < 0.15
    assert path.moves[0].start == pytest.approx(1001.9, abs=0.2)


@pytest.mark.parametrize("gap_s", [0, 1e6])
def test_a_gap_spoils_only_the_strides_that_it_touches(gap_s):
    kept = (TIME < 4.7) | (TIME > 5.9)
    time = TIME + gap_s * (TIME > 5)
    with pytest.warns(DataWarning, match="unreliable"):
        path = reconstruct(Recording(100, ACC[kept], GYR[kept], time=time[kept]))
    assert reliable_lengths(path) == pytest.approx([STRIDE_M] * 6, abs=0.03)
    assert path.summary()["unreliable_s"] == pytest.approx(gap_s + 1.9, abs=0.3)


def test_a_sleeping_device_hides_no_movement():
    asleep = Recording(100, ACC, GYR, time=TIME + 600 * (TIME > 1), idle=[(1, 601.01)])
    assert reconstruct(asleep).unreliable == ()


def test_clipped_strides_are_marked():
    with pytest.warns(DataWarning) as caught:
        path = reconstruct(Recording(100, ACC.clip(-19.6, 19.6), (2 * GYR).clip(-4.4, 4.4)))
    assert "set a wider range" in str(caught[0].message)
    assert reliable_lengths(path) == []


@given(
    seed=st.integers(0, 2**32),
    count=st.integers(2, 400),
    rate=st.sampled_from([8, 50, 333.3, 4000]),
    site=st.sampled_from(["foot", "ankle", "knee", "wrist"]),
    missing=st.sampled_from([0, 0.1, 0.7]),
)
def test_any_signal_gives_a_finite_path_or_a_clear_error(seed, count, rate, site, missing):
    random = np.random.default_rng(seed)
    acc, gyr = random.normal([[[0, 0, 9.8]], [[0, 0, 0]]], random.exponential(), (2, count, 3))
    acc[(random.random(count) < missing).repeat(9)[:count]] = np.nan
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        try:
            path = reconstruct(Recording(rate, acc, gyr), site)
        except InputError:
            assert missing or count < 5
            return
    assert path.position.shape == path.velocity.shape == (count, 3)
    assert np.isfinite([path.position, path.velocity]).all()
    json.dumps(path.summary(), allow_nan=False)


def test_a_result_can_be_pickled_and_the_recording_is_untouched():
    before = ACC.copy(), GYR.copy()
    path = famcore.trajectory.reconstruct(WALK.recording)
    assert pickle.loads(pickle.dumps(path)).moves == path.moves
    np.testing.assert_array_equal((ACC, GYR), before)


@pytest.mark.parametrize(
    ("recording", "options", "message"),
    [
        (WALK.recording, {"site": "waist"}, "cannot trace the site 'waist'"),
        (WALK.recording, {"lever_m": 0.1}, "for an ankle or a knee"),
        (WALK.recording, {"site": "knee", "lever_m": 40}, "in metres"),
        ("walk.csv", {}, "famcore.read"),
        (Recording(100, ACC), {}, "no gyroscope"),
        (Recording(100, ACC / 9.81, GYR), {}, "m/s²"),
        (Recording(100, ACC, np.degrees(GYR)), {}, "not degrees"),
        (Recording(100, ACC[:0], GYR[:0]), {}, "at least two samples"),
        (Recording(100, ACC, GYR, time=TIME % 6), {}, "time goes back"),
        (Recording(100, ACC, GYR, time=1000 * TIME), {}, "time's unit"),
        (Recording(100, ACC, GYR, time=TIME / 1000), {}, "time's unit"),
    ],
)
def test_bad_input_names_the_cause(recording, options, message):
    with pytest.raises(InputError, match=message):
        reconstruct(recording, **options)


def test_a_real_foot_and_a_real_shank(recordings):
    with np.load(recordings / "xio" / "short_walk.npz") as loop:
        path = reconstruct(Recording(float(loop["rate"]), loop["imu_acc"], loop["imu_gyr"]))
        assert path.summary()["distance_m"] == pytest.approx(float(loop["path_length"]), rel=0.1)
    assert np.linalg.norm(path.position[-1]) < 0.12

    shank = famcore.read(recordings / "exports" / "xsens_mt_lower_leg.txt")
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        lengths_m = reliable_lengths(reconstruct(shank, "ankle"))
    # There is no truth, but steady walking after the first half stride must be even.
    assert lengths_m[1:] == pytest.approx([1.13] * 3, abs=0.07)
