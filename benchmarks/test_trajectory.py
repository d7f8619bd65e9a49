"""Limb paths: He and Farajidavar's trials in simulation, and real feet at lower rates."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from famcore import Recording
from famcore.simulate import _limb_trials as trials
from famcore.trajectory import reconstruct

SEEDS = range(200)
# The simulation, its site, its true distance from start to end, and the target and paper's error.
TRIALS = {
    "60 cm slide": (trials.slide, "wrist", trials.SLIDE_M, 2, "8%"),
    "eating loop": (trials.eating, "wrist", 0, 5, "23 to 36 cm"),
    "3.96 m walk, ankle": (
        lambda seed: trials.walk("ankle", seed=seed),
        "ankle",
        trials.WALK_M,
        3,
        "7 to 13%",
    ),
}


@pytest.mark.parametrize("name", TRIALS)
def test_simulated_trial(name, report):
    simulate, site, true_m, target, published = TRIALS[name]
    ends = [reconstruct(simulate(seed=seed).recording, site).position[-1] for seed in SEEDS]
    errors = 100 * np.abs(np.linalg.norm(ends, axis=1) - true_m) / (true_m or 1)
    unit = "%" if true_m else " cm"
    report(
        f"SIMULATED {name}, {len(SEEDS)} sensors at 50 Hz: mean error {errors.mean():.1f}{unit}, "
        f"worst {errors.max():.1f}{unit}, {np.mean(errors < target):.0%} within {target}{unit} "
        f"(the paper's real trial: {published})"
    )
    assert errors.mean() < target


def stride_errors_m(file, rate_hz):
    with np.load(file) as trial:
        step = round(trial["rate"] / rate_hz)
        acc, gyr = (
            resample_poly(trial[name].astype(float), 1, step, padtype="line")
            for name in ("imu_acc", "imu_gyr")
        )
        path = reconstruct(Recording(float(trial["rate"]) / step, acc, gyr))
        x, y, _ = (np.interp(trial["stride_spans"], path.time, axis) for axis in path.position.T)
        return np.abs(np.hypot(np.diff(x), np.diff(y))[:, 0] - trial["stride_lengths"])


@pytest.mark.filterwarnings("ignore::famcore.DataWarning")
@pytest.mark.parametrize("name", ["gaitmap", "pyshoe"])
def test_real_strides(name, recordings, report):
    files = sorted((recordings / name).glob("*foot*.npz"))
    errors_cm = {
        rate_hz: 100 * np.concatenate([stride_errors_m(file, rate_hz) for file in files]).mean()
        for rate_hz in (200, 100, 50, 25)
    }
    figures = ", ".join(f"{error:.1f} cm at {rate} Hz" for rate, error in errors_cm.items())
    report(f"{name} stride length against optical truth: {figures}")
    assert max(errors_cm.values()) < 6
