import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from famcore._core import trajectory as core
from famcore.trajectory import _trials as trials
from famcore.trajectory._velocity import _SENSOR
from reference import trajectory as twin


def both(acc, gyr, anchors, slack_m_s, **chosen):
    chosen = _SENSOR | {"gyr_bias_rad_s": 0.02, "gyr_limit_rad_s": 4.0, "patience_s": 0.11} | chosen
    expected = twin.smooth(acc, gyr, anchors, slack_m_s, chosen)
    used = anchors.astype(np.uint8)
    return (
        core.smooth(acc, gyr, used, slack_m_s, np.array([1.0, 0, 0, 0]), chosen),
        used,
    ), expected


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
    lever = {"lever_m": random.normal(0, 0.1, 3), "lever_doubt_m": lever_doubt_m}
    slack_m_s = random.uniform(0.01, 0.3, count)
    found, expected = both(acc, gyr, anchors, slack_m_s, rate_hz=rate_hz, **lever)
    np.testing.assert_array_equal(found[1], expected[1])
    np.testing.assert_allclose(found[0], expected[0], atol=1e-6)


def test_windows_join_as_if_the_whole_recording_were_smoothed_at_once():
    trial = trials.walk("foot", 50, strides=80, length_m=100)
    still = np.linalg.norm(np.gradient(trial.position, axis=0), axis=1) < 1e-5
    assert len(still) > 4096  # FAM_WINDOW_NODES
    found, expected = both(
        trial.recording.acc,
        trial.recording.gyr,
        np.where(still, core.LONG_REST, core.NONE),
        np.full(len(still), 0.02),
        rate_hz=50,
        lever_m=np.zeros(3),
        lever_doubt_m=0.03,
    )
    speeds = [np.linalg.norm(velocity, axis=1) for velocity, _ in (found, expected)]
    np.testing.assert_allclose(*speeds, atol=0.005)


def test_arrays_that_do_not_match_are_refused():
    chosen = dict.fromkeys(["gyr_bias_rad_s", "gyr_limit_rad_s", "patience_s", "lever_doubt_m"], 1)
    chosen |= _SENSOR | {"rate_hz": 50, "lever_m": [0, 0, 0]}
    with pytest.raises(ValueError, match="arrays that match"):
        core.smooth(
            np.ones((5, 3)), np.ones((4, 3)), np.zeros(5, "u1"), np.ones(5), np.ones(4), chosen
        )
