"""He and Farajidavar's three trials, simulated with a cheap sensor at 50 Hz."""

import numpy as np
import pytest

from famcore.simulate import _limb_trials as trials
from famcore.trajectory import reconstruct

SEEDS = range(20)


def end_distance_m(trial, site):
    return np.linalg.norm(reconstruct(trial.recording, site).position[-1])


def test_the_slide_is_within_2_percent_on_average():
    lengths_m = np.array([end_distance_m(trials.slide(seed=seed), "wrist") for seed in SEEDS])
    errors = np.abs(lengths_m / trials.SLIDE_M - 1)
    # The accelerometer's noise alone gives a standard deviation of 0.8%, so a few slides miss.
    assert errors.mean() < 0.012
    assert errors.max() < 0.03


def test_the_eating_loop_closes_within_5_cm():
    assert max(end_distance_m(trials.eating(seed=seed), "wrist") for seed in SEEDS) < 0.05


@pytest.mark.parametrize(
    ("site", "within"), [("foot", 0.01), ("ankle", 0.03), ("knee", 0.03), ("wrist", 0.05)]
)
def test_the_walk(site, within):
    lengths_m = [end_distance_m(trials.walk(site, seed=seed), site) for seed in SEEDS]
    np.testing.assert_allclose(lengths_m, trials.WALK_M, rtol=within)
