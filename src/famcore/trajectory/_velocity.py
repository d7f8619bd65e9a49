"""A limb's velocity over one unbroken stretch, with the drift taken out at its rests."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from famcore._arrays import runs_over, spans_of
from famcore._checks import Floats, Mask
from famcore._core import trajectory as core
from famcore.trajectory._limbs import Limb
from famcore.trajectory._rests import (
    arm_unrest,
    find_rests,
    find_slides,
    leg_unrest,
    resting_gyr,
    shank_axis,
    without_glides,
)
from famcore.trajectory._samples import LEAST_GYR_RANGE_RAD_S, EvenSamples

# A consumer MEMS part on a moving limb. csrc/trajectory/strapdown.h explains each.
_SENSOR = {
    "velocity_noise_m_s": 0.01,
    "jolt_share": 0.25,
    "attitude_noise_rad": 0.0005,
    "turn_noise_s": 0.002,
    "gyr_bias_noise_rad_s": 1e-5,
    "acc_bias_m_s2": 0.2,
    "acc_bias_noise_m_s2": 1e-3,
    "clipped_noise_rad": 0.1,
    "gate": 40.0,
}
_MEASURED_BIAS_DOUBT_RAD_S = 0.0005
_UNMEASURED_BIAS_RAD_S = 0.02
# A sensor's own filter rounds off clipped peaks, so any reading near the largest is suspect.
_SUSPECT_SHARE_OF_PEAK = 0.88
_RESTING_SLACK_M_S = 0.01
# With no rest in reach, this keeps the tilt true and the velocity bounded, but loses steady travel.
_LOOSE_SLACK_M_S = 5.0
# Calmer than any swing, for longer than any stance.
_CALM_RAD_S = 0.6
_CALM_S = 1.5
_UNTURNED = (1.0, 0.0, 0.0, 0.0)


class Motion(NamedTuple):
    velocity: Floats
    resting: Mask
    overruled: Mask
    """Where a rest contradicted the velocity that led up to it."""
    bias_measured: bool


def find_motion(samples: EvenSamples, limb: Limb) -> Motion:
    """Velocity is zero in gaps, and the heading carries over them."""
    count, rate_hz = len(samples.acc), samples.rate_hz
    velocity, anchors = np.zeros((count, 3)), np.full(count, core.NONE, np.uint8)
    bias = resting_gyr(samples.acc, samples.gyr, rate_hz)
    gyr = samples.gyr if bias is None else samples.gyr - bias
    kept = slice(None) if samples.present.all() else samples.present
    lever_m = np.zeros(3)
    if limb.lever_m:
        lever_m = limb.lever_m * shank_axis(samples.acc[kept], gyr[kept], rate_hz)
    peak_rad_s = max(gyr[kept].max(), -gyr[kept].min())
    settings = _SENSOR | {
        "rate_hz": rate_hz,
        "gyr_bias_rad_s": _UNMEASURED_BIAS_RAD_S if bias is None else _MEASURED_BIAS_DOUBT_RAD_S,
        "gyr_limit_rad_s": max(_SUSPECT_SHARE_OF_PEAK * peak_rad_s, LEAST_GYR_RANGE_RAD_S),
        "lever_m": lever_m,
        "lever_doubt_m": limb.lever_doubt_m,
        "patience_s": limb.patience_s,
    }
    attitude = np.array(_UNTURNED)
    for first, stop in spans_of(runs_over(samples.present, 1)):
        acc, spin = samples.acc[first:stop], gyr[first:stop]
        if limb.walks:
            unrest = leg_unrest(acc, spin, lever_m, rate_hz, limb)
            rests = find_rests(unrest, rate_hz, limb)
            for since, until in spans_of(runs_over(unrest < _CALM_RAD_S, _CALM_S * rate_hz)):
                earth_acc = _earth_acc(acc[since:until], spin[since:until], settings)
                rests[since:until] &= ~find_slides(earth_acc, rate_hz, limb)
        else:
            unrest = arm_unrest(_earth_acc(acc, spin, settings), spin, rate_hz, limb)
            rests = without_glides(find_rests(unrest, rate_hz, limb), rate_hz, limb)
        slack_m_s = _anchor(anchors[first:stop], rests, unrest, rate_hz, limb)
        velocity[first:stop] = core.smooth(
            acc, spin, anchors[first:stop], slack_m_s, attitude, settings
        )
    return Motion(
        velocity, anchors >= core.BRIEF_REST, anchors == core.FORCED_REST, bias is not None
    )


def _earth_acc(acc: Floats, gyr: Floats, settings: dict[str, Any]) -> Floats:
    """Less gravity, and roughly: from a pass that knows of no rest."""
    loose = np.full(len(acc), core.LOOSE, np.uint8), np.full(len(acc), _LOOSE_SLACK_M_S)
    velocity = core.smooth(acc, gyr, *loose, np.array(_UNTURNED), settings)
    earth_acc: Floats = np.gradient(velocity, 1 / settings["rate_hz"], axis=0)
    return earth_acc


def _anchor(
    anchors: NDArray[np.uint8], rests: Mask, unrest: Floats, rate_hz: float, limb: Limb
) -> Floats:
    """Fills in the anchors, and returns the slack of each."""
    adrift = runs_over(~rests, limb.longest_move_s * rate_hz) | ~rests.any()
    anchors[rests] = core.BRIEF_REST
    anchors[runs_over(rests, limb.patience_s * rate_hz)] = core.LONG_REST
    anchors[adrift] = core.LOOSE
    return np.where(adrift, _LOOSE_SLACK_M_S, _RESTING_SLACK_M_S + limb.creep_m * unrest)
