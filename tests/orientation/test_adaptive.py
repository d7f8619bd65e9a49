"""What Adaptive and estimate() do that the published filters do not."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from famcore import DataWarning, InputError, Recording
from famcore.orientation import Adaptive, estimate
from support.motions import FIELD, errors_deg, sensed, still, tilt_errors_deg, tumble, tumbling

POSE = Rotation.from_euler("ZYX", [40, 20, -110], degrees=True)
BIAS = np.array([0.02, -0.03, 0.015])


def streamed(acc, gyr, mag=None):
    return Adaptive(50).update_many(acc, gyr, mag)


def whole(acc, gyr, mag=None):
    return estimate(Recording(50, acc, gyr, mag))


both = pytest.mark.parametrize("run", [streamed, whole])


@pytest.mark.parametrize("bias", [BIAS, 10 * BIAS])
@pytest.mark.parametrize("motion", [still(8, POSE), tumble(90)], ids=["rest", "motion"])
def test_learns_the_bias(motion, bias):
    live = Adaptive(50)
    found = live.update_many(motion.acc, motion.gyr + bias)
    np.testing.assert_allclose(live.gyr_bias, bias, atol=0.002)
    assert tilt_errors_deg(found, motion.truth)[-1] < 1


def test_a_slow_steady_turn_is_not_bias():
    time = np.arange(2000) / 50
    motion = sensed(time, lambda t: Rotation.from_rotvec(np.outer(t, [0, 0, 0.1])))
    assert errors_deg(streamed(motion.acc, motion.gyr), motion.truth).max() < 5


@both
def test_withstands_shaking_at_two_g(run):
    time = np.arange(2000) / 50
    force = np.outer(np.cos(4 * np.pi * time) * (time > 3), [15, 10, 5])
    motion = sensed(time, tumbling(rest_s=3), force=force)
    assert tilt_errors_deg(run(motion.acc, motion.gyr + BIAS), motion.truth)[150:].max() < 1


@both
def test_ignores_a_passing_magnet(run):
    field = np.tile(FIELD, (2000, 1))
    field[1000:1500] += [30, 0, 15]
    motion = tumble(40, rest_s=3, field=field)
    assert errors_deg(run(*motion.readings), motion.truth)[150:].max() < 1


@both
def test_the_field_never_changes_the_tilt(run):
    acc, gyr, mag, truth = tumble(20)
    wild = np.random.default_rng(0).permutation(mag)
    tilts = [tilt_errors_deg(run(acc, gyr, field), truth) for field in (None, wild)]
    np.testing.assert_allclose(*tilts, atol=1e-6)


def test_gives_up_a_disturbed_first_field():
    field = np.tile(FIELD, (2000, 1))
    field[:200] += [40, 0, 25]
    motion = tumble(40, rest_s=3, field=field)
    found = errors_deg(streamed(*motion.readings), motion.truth)
    assert found[100] > 45
    assert found[1000:].max() < 1.5


@pytest.mark.parametrize(("run", "settled"), [(streamed, 1500), (whole, 0)])
def test_learns_hard_iron(run, settled):
    acc, gyr, mag, truth = tumble(60, rest_s=3)
    assert errors_deg(run(acc, gyr, mag + np.array([30, -45, 20])), truth)[settled:].max() < 2


@both
@pytest.mark.parametrize("scale", [1e-6, 1e3])
def test_a_slow_magnetometer_at_any_scale(run, scale):
    acc, gyr, mag, truth = tumble(30, rest_s=3)
    mag[np.arange(len(mag)) % 25 != 20] = np.nan
    assert errors_deg(run(acc, gyr + BIAS, scale * mag), truth)[150:].max() < 2


@both
def test_recovers_from_a_clipped_turn(run):
    acc, gyr, mag, truth = tumble(50, rest_s=3)
    gyr[500:510] += [5, 5, 0]
    assert errors_deg(run(acc, gyr, mag), truth)[1500:].max() < 2


def test_hindsight_removes_the_start_up_error():
    acc, gyr, mag, truth = tumble(40)
    assert errors_deg(streamed(acc, gyr + BIAS, mag), truth).max() > 2
    assert errors_deg(whole(acc, gyr + BIAS, mag), truth).max() < 0.5


@pytest.mark.parametrize("nine_axes", [False, True])
def test_a_long_recording_has_no_seams(nine_axes):
    acc, gyr, mag, truth = tumble(1200, 12)
    found = estimate(Recording(12, acc, gyr + BIAS, mag if nine_axes else None))
    error = Rotation.from_quat(found, scalar_first=True) * truth.inv()
    assert np.degrees((error[1:] * error[:-1].inv()).magnitude()).max() < 0.05
    assert (errors_deg if nine_axes else tilt_errors_deg)(found, truth).max() < 0.5


def test_estimate_fills_the_start_and_crosses_gaps():
    acc, gyr, mag, truth = tumble(40, rest_s=3)
    acc[:20] = mag[:300] = np.nan
    kept = np.r_[:1000, 1200:2000]
    found = estimate(Recording(50, acc[kept], gyr[kept], mag[kept], time=kept / 50))
    assert errors_deg(found, truth[kept]).max() < 1


def test_estimate_spreads_samples_that_arrived_together():
    acc, gyr, mag, truth = tumble(40)
    kept = np.r_[:1000, 1200:2000]
    found = estimate(Recording(50, acc[kept], gyr[kept], mag[kept], time=kept // 5 / 10))
    assert errors_deg(found, truth[kept]).max() < 1


@pytest.mark.parametrize("count", [0, 1, 2, 11])
def test_estimate_takes_the_shortest_recordings(count):
    motion = still(1, POSE, noise=0)
    found = whole(*(channel[:count] for channel in motion.readings))
    wanted = np.ones(count)
    np.testing.assert_allclose(np.abs(found @ POSE.as_quat(scalar_first=True)), wanted, atol=1e-9)


@pytest.mark.filterwarnings("ignore::famcore.DataWarning")
@pytest.mark.parametrize("seed", range(30))
def test_estimate_gives_unit_quaternions_for_wild_input(seed):
    random = np.random.default_rng(seed)
    scales = random.choice([0, 1e-49, 1e-3, 1, 10, 500, 5e3, 1e49, 1e300, np.nan], (3, 80, 1))
    readings = random.normal(size=(3, 4000, 3)) * scales.repeat(50, axis=1)
    found = estimate(Recording([1, 8, 100][seed % 3], *readings))
    np.testing.assert_allclose(np.linalg.norm(found, axis=1), 1, atol=1e-9)


@both
def test_warns_of_acceleration_in_g(run):
    acc, gyr, _ = tumble(5).readings
    with pytest.warns(DataWarning, match="gravity is 9.81"):
        run(acc / 9.81, gyr)


@pytest.mark.parametrize(
    "time",
    [np.arange(300) // 100, np.arange(300) / 100 + np.tile([0, 0.008, -0.008, 0], 75)],
    ids=["whole seconds", "swapped"],
)
def test_estimate_turns_all_the_way_on_rough_stamps(time):
    acc, gyr = np.tile([0, 0, 9.81], (300, 1)), np.tile([0, 0, 1], (300, 1))
    w, _, _, z = estimate(Recording(100, acc, gyr, time=time))[-1]
    assert 2 * np.arctan(z / w) == pytest.approx(2.99, abs=0.01)


def test_a_huge_offset_is_learnt_at_rest_and_a_roundabout_is_no_offset():
    still, turning = Adaptive(50), Adaptive(50)
    last = still.update_many([[0, 0, 9.81]] * 250, [[0, 1.2, 0.2]] * 250)[-1]
    assert still.gyr_bias == pytest.approx([0, 1.2, 0.2], abs=0.001)
    assert last[1:3] == pytest.approx([0, 0], abs=0.001)
    turning.update_many([[3, 0, 9.81]] * 250, [[0, 0, 1.2]] * 250)
    assert turning.gyr_bias[2] < 0.2


def test_estimate_warns_of_degrees_per_second():
    acc, gyr, _ = tumble(20).readings
    with pytest.warns(DataWarning, match="°/s"):
        whole(acc, np.degrees(gyr))


@pytest.mark.parametrize(
    ("recording", "cause"),
    [
        (np.ones((5, 3)), "takes a famcore.Recording"),
        (Recording(50, np.ones((5, 3))), "no gyroscope"),
        (Recording(50, *np.zeros((2, 5, 3))), "every sample is missing"),
        (Recording(50, *np.ones((2, 3, 3)), time=[0, 3, 0]), "goes back .* at sample 2"),
        (Recording(50, *np.ones((2, 500, 3)), time=20 * np.arange(500)), "time's unit"),
        (Recording(50, *np.ones((2, 500, 3)), time=np.zeros(500)), "time's unit"),
    ],
)
def test_estimate_names_what_is_wrong(recording, cause):
    with pytest.raises(InputError, match=cause):
        estimate(recording)
