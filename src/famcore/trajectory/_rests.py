"""Finds where a limb may be at rest, and what its gyroscope reads there."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from famcore._arrays import count_in, mask_of, runs_over, spans_of, squares
from famcore._checks import GRAVITY_M_S2, Floats, Mask
from famcore.trajectory._limbs import Limb

# How much angular rate, in rad/s, is as lively as 1 m/s² of acceleration.
_LEG_WEIGHT = 0.5
_ARM_WEIGHT = 0.3
# Reaches from any moment of a stride to its stance, but not from one stance to the next.
_STRIDE_S = 0.9
# A noisy sensor is never very calm: its noise reaches this many times its calmest moment...
_NOISE_SPREAD = 2.0
# ...and may raise the limit of stillness this many times.
_NOISIEST = 3.0
_LONGEST_GLIDE_S = 0.25
# A tilt error of 1° feigns this much acceleration, and no slide is pushed for less time.
_PUSH_M_S2 = 0.17
_PUSH_S = 0.2
# A slide gathers speed this long before its push shows, and coasts for twice as long.
_COAST_S = 0.35
# A slide brakes again, which a push feigned by tilt never does.
_STOPPED_SHARE = 0.5

_STEADY_GYR_RAD_S = 0.03
_STEADY_ACC_M_S2 = 0.3
_GYR_NOISE_RAD_S = 0.001
_BIAS_LASTS_S = 120
_SWINGING_RAD_S = 1.0
_STANDING_RAD_S = 0.1
_UPRIGHT_COSINE = np.cos(np.radians(25))
# A limb does nothing that matters to a rest faster than this, so what is faster is noise.
_NOISE_S = 0.03


def shank_axis(acc: Floats, gyr: Floats, rate_hz: float) -> Floats:
    """Up the shank, in sensor axes: where gravity points as the wearer stands next to a walk.

    Failing that, its mean in the walk, which is off by the shank's mean lean of some 12°.
    """
    spin = _mean(squares(gyr), _STRIDE_S, rate_hz)
    swinging = spin > _SWINGING_RAD_S**2
    up = _unit((swinging if swinging.any() else ~swinging).astype(float) @ acc)
    standing = maximum_filter1d(swinging, _samples(4 * _STRIDE_S, rate_hz))
    standing &= (spin < _STANDING_RAD_S**2) & (acc @ up > _UPRIGHT_COSINE * np.sqrt(squares(acc)))
    return _unit(standing.astype(float) @ acc) if standing.any() else up


def leg_unrest(acc: Floats, gyr: Floats, lever_m: Floats, rate_hz: float, limb: Limb) -> Floats:
    """Of the pivot. Needs no attitude: a leg cannot step without turning or shaking."""
    if lever_m.any():
        swing = gyr @ np.cross(np.eye(3), lever_m)
        acc = acc - np.gradient(swing, 1 / rate_hz, axis=0) - np.cross(gyr, swing)
    steady = squares(_mean(acc, limb.window_s, rate_hz))
    energy = _mean(squares(gyr) + _LEG_WEIGHT**2 * squares(acc), limb.window_s, rate_hz)
    # The acceleration's variance, and how far its mean is from gravity's size.
    return _root(energy + _LEG_WEIGHT**2 * ((np.sqrt(steady) - GRAVITY_M_S2) ** 2 - steady))


def arm_unrest(earth_acc: Floats, gyr: Floats, rate_hz: float, limb: Limb) -> Floats:
    """A hand can glide without turning, which shows only once gravity is removed."""
    energy = squares(gyr) + _ARM_WEIGHT**2 * squares(earth_acc)
    return _root(_mean(energy, limb.window_s, rate_hz))


def find_rests(unrest: Floats, rate_hz: float, limb: Limb) -> Mask:
    """The threshold follows the gait, and each stride gets one rest: its calmest."""
    size = _samples(_STRIDE_S, rate_hz)
    calmest = minimum_filter1d(unrest, size)
    threshold = np.minimum(
        limb.times_calmest * calmest, limb.share_of_liveliest * maximum_filter1d(unrest, size)
    )
    still = np.clip(_NOISE_SPREAD * unrest.min(), limb.still_rad_s, _NOISIEST * limb.still_rad_s)
    spans = spans_of(unrest < np.clip(threshold, still, limb.most_unrest_rad_s))
    convincing = count_in(unrest <= np.maximum(calmest, still), spans) > 0
    return mask_of(spans[convincing], len(unrest))


def without_glides(rests: Mask, rate_hz: float, limb: Limb) -> Mask:
    """Drops fleeting rests near a long restless stretch.

    A hand at a steady speed looks at rest too, and there the velocity is too unsure to tell.
    """
    lasting = runs_over(rests, _LONGEST_GLIDE_S * rate_hz)
    for _ in range(2):  # each rest dropped lengthens the stretch
        restless = runs_over(~rests, limb.longest_move_s * rate_hz)
        unsure = maximum_filter1d(restless, _samples(2 * limb.longest_move_s, rate_hz))
        rests = lasting | (rests & ~unsure)
    return rests


def find_slides(earth_acc: Floats, rate_hz: float, limb: Limb) -> Mask:
    """Smooth moves, as of a foot along the floor, inside a stretch too calm to hold a step."""
    pushed = squares(_mean(earth_acc, _PUSH_S, rate_hz)) > _PUSH_M_S2**2
    pushed = runs_over(pushed, _PUSH_S * rate_hz)
    slides = np.zeros(len(pushed), bool)
    for first, stop in spans_of(maximum_filter1d(pushed, _samples(2 * _COAST_S, rate_hz))):
        # At either end, the push belongs to the step beyond.
        if first > 0 and stop < len(pushed) and stop - first < limb.longest_move_s * rate_hz:
            speed = np.sqrt(squares(np.cumsum(earth_acc[first:stop], axis=0)))
            slides[first:stop] = speed[-1] < _STOPPED_SHARE * speed.max()
    return slides


def resting_gyr(acc: Floats, gyr: Floats, rate_hz: float) -> Floats | None:
    """The gyroscope's bias at each sample, from the steadiest seconds near it; None if none is."""
    size = round(rate_hz)
    seconds = len(acc) // size
    means, variances = [], []
    for values in (acc, gyr):
        blocks = _denoised(values, rate_hz)[: seconds * size].reshape(seconds, size, 3)
        means.append(np.ones(size) @ blocks / size)
        variances.append(np.einsum("ijk,ijk->i", blocks, blocks) / size - squares(means[-1]))
    steady = (variances[0] < _STEADY_ACC_M_S2**2) & (variances[1] < _STEADY_GYR_RAD_S**2)
    if not steady.any():
        return None
    at = np.flatnonzero(steady)
    weights = 1 / (variances[1][at] + _GYR_NOISE_RAD_S**2) ** 2
    _, group = np.unique(at // _BIAS_LASTS_S, return_inverse=True)
    weights /= np.bincount(group, weights)[group]
    middles = np.bincount(group, weights * (at + 0.5) * size)
    samples = np.arange(len(gyr), dtype=float)
    biases = (np.bincount(group, weights * axis) for axis in means[1][at].T)
    return np.column_stack([np.interp(samples, middles, bias) for bias in biases])


def _samples(seconds: float, rate_hz: float) -> int:
    return max(int(seconds * rate_hz) | 1, 3)


def _mean(values: Floats, seconds: float, rate_hz: float) -> Floats:
    mean: Floats = uniform_filter1d(values, _samples(seconds, rate_hz), axis=0)
    return mean


def _denoised(values: Floats, rate_hz: float) -> Floats:
    return _mean(values, _NOISE_S, rate_hz) if _NOISE_S * rate_hz >= 2 else values


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-9)


def _root(energy: Floats) -> Floats:
    return np.sqrt(np.maximum(energy, 0))
