import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from famcore._core import trajectory as core
from famcore.simulate import _limb_trials as trials
from famcore.trajectory._velocity import _SENSOR
from reference import trajectory as twin

LEVEL = (1.0, 0, 0, 0)
KEPT_NODES = 4096 - 512  # of each window; at 50 Hz a node is a sample
SETTINGS = _SENSOR | {"rate_hz": 50, "gyr_bias_rad_s": 0.02, "gyr_limit_rad_s": 4.0}
SETTINGS |= {"patience_s": 0.11, "lever_m": [0, 0, 0], "lever_doubt_m": 0.03}


@settings(max_examples=20)
@given(
    seed=st.integers(0, 2**32),
    count=st.integers(2, 120),
    rate_hz=st.sampled_from([12.5, 50, 100, 204.8]),
    lever_doubt_m=st.sampled_from([0, 0.03]),
)
def test_any_signal_and_anchors_give_the_twins_velocity(seed, count, rate_hz, lever_doubt_m):
    random = np.random.default_rng(seed)
    acc = random.normal(0, 6, 3) + random.normal(0, 0.7, (count, 3)).cumsum(axis=0)
    gyr = random.normal(0, 0.4, (count, 3)).cumsum(axis=0)
    anchors = random.integers(0, twin.FORCED_REST, count).repeat(7)[:count]
    slack_m_s = random.uniform(0.01, 0.3, count)
    chosen = SETTINGS | {"rate_hz": rate_hz, "lever_doubt_m": lever_doubt_m}
    chosen["lever_m"] = random.normal(0, 0.1, 3)
    used = anchors.astype(np.uint8)
    velocity = core.smooth(acc, gyr, used, slack_m_s, np.array(LEVEL), chosen)
    twin_velocity, twin_used = twin.smooth(acc, gyr, anchors, slack_m_s, chosen)
    np.testing.assert_array_equal(used, twin_used)
    np.testing.assert_allclose(velocity, twin_velocity, atol=1e-6)


def test_windows_join_without_a_seam():
    trial = trials.walk("foot", 50, strides=170, length_m=220)
    true = 50 * np.gradient(trial.position, axis=0)
    anchors = np.where(np.abs(true).max(axis=1) < 1e-3, core.LONG_REST, core.NONE).astype("u1")
    signals = trial.recording.acc, trial.recording.gyr
    velocity = core.smooth(*signals, anchors, np.full(len(true), 0.02), np.array(LEVEL), SETTINGS)
    errors = np.abs(np.linalg.norm(velocity, axis=1) - np.linalg.norm(true, axis=1))
    seams = np.add.outer([KEPT_NODES, 2 * KEPT_NODES], np.arange(-30, 30))
    assert errors[seams].max() <= errors[200 : KEPT_NODES - 30].max() < 0.15


def test_arrays_that_do_not_match_are_refused():
    acc, gyr = np.ones((5, 3)), np.ones((4, 3))
    with pytest.raises(ValueError, match="arrays that match"):
        core.smooth(acc, gyr, np.zeros(5, "u1"), np.ones(5), np.array(LEVEL), SETTINGS)
