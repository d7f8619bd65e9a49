"""Finds up without a walk: whoever rises or sinks between two rests is upright at the higher."""

import math
from collections.abc import Iterator

import numpy as np

from famcore._analysis.frames import Frames, sample_at
from famcore._analysis.seconds import Singles, stretches_of
from famcore._checks import Floats

_AT_REST_M_S2 = 0.5
# Over a longer move, a sensor's errors add up to as much as the height of a chair.
_LONGEST_MOVE_S = 4
_HEIGHT_M = (0.2, 1.5)
# Rolling over in bed turns the trunk too, and may seem to lift it by less than this.
_TURNED_HEIGHT_M = 0.5
# Between a chair and standing the thigh swings further than this, and the trunk ends within it.
_COS_TURNED = math.cos(math.radians(45))


def sight_rises(
    frames: Frames, summary: Singles, trunk: int, rate_hz: float
) -> Iterator[tuple[int, int, Floats]]:
    """For each rise or descent of the trunk: the sensors that it shows, when, and their up."""
    means, deviations = summary[:, :, :3].astype(np.float64), summary[:, :, 3]
    for start, end in stretches_of(~(deviations[trunk] < _AT_REST_M_S2)):
        if start == 0 or end == summary.shape[1] or end - start > _LONGEST_MOVE_S:
            continue
        rows = slice(sample_at(start - 0.5, rate_hz), sample_at(end + 0.5, rate_hz))
        before, after = means[:, start - 1], means[:, end]
        height_m = _height_m(frames.acc[rows, trunk], before[trunk], after[trunk], rate_hz)
        if not _HEIGHT_M[0] < abs(height_m) < _HEIGHT_M[1]:
            continue
        before, after = (pose / np.linalg.norm(pose, axis=1)[:, None] for pose in (before, after))
        higher = after if height_m > 0 else before
        turned = np.sum(before * after, axis=1) < _COS_TURNED
        if not turned[trunk]:
            for sensor in (trunk, *np.flatnonzero(turned).tolist()):
                yield sensor, frames.second + start, higher[sensor]
        elif abs(height_m) > _TURNED_HEIGHT_M:  # the thighs may be seated at the higher rest
            yield trunk, frames.second + start, higher[trunk]


def _height_m(acc: Floats, before: Floats, after: Floats, rate_hz: float) -> float:
    """Twice the integral of the modulus less gravity, for a move that begins and ends at rest."""
    # An uncalibrated sensor reads gravity differently in the two poses.
    nearness = [1 / (np.sum((acc - pose) ** 2, axis=1) + 1) for pose in (before, after)]
    gravity = np.linalg.norm([before, after], axis=1) @ nearness / np.sum(nearness, axis=0)
    vertical = np.linalg.norm(acc, axis=1) - gravity
    # What is left of the speed at the end is error, and most of it arose where the move was brisk.
    briskness = np.abs(vertical) + 1e-6
    vertical -= vertical.sum() * briskness / briskness.sum()
    return float(np.cumsum(vertical).sum()) / rate_hz**2
