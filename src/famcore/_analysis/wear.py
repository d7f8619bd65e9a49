"""Finds when each sensor was off the body.

A quiet thigh is as still as a table, and breathing does not always show on the trunk. So stillness
counts only when it outlasts a sleeper's, or when another sensor shows the wearer moving about.
"""

import math
from collections.abc import Sequence

import numpy as np

from famcore._analysis.seconds import MILLI_G_M_S2, Flags, Seconds, Span, stretches_of
from famcore._arrays import mask_of

# A device on a table rests on one of its faces, which a sleeper seldom copies so exactly.
_FLAT_DEG = 6.0
_FLAT_S = 60 * 60
_TILTED_S = 100 * 60
# Nobody holds one angle for this long, even with a twitch or while another sensor breathes.
_ONE_POSE_S = 4 * 3600
_ONE_POSE_M_S2 = 20 * MILLI_G_M_S2
_SHORTEST_S = 60
# No part of the body stays still while another shakes this hard, as in walking, for this long.
_LIVELY_M_S2 = 100 * MILLI_G_M_S2
_LIVELY_S = 20
# Breathing moves the mean from one second to the next by more than noise does.
_BREATH_M_S2 = 1.2 * MILLI_G_M_S2
_BREATH_TIMES_NOISE = 1.6
# Taking a sensor off and putting it down looks like a fall, so that much is left out too.
HANDLING_S = 15
_KNOCK_S = 60


def find_not_worn(sensors: Sequence[Seconds], rate_hz: float) -> list[Flags]:
    """For each sensor, the seconds that it spent off the body."""
    lively = [
        mask_of(stretches_of(s.deviation > _LIVELY_M_S2, _LIVELY_S), len(s.peak)) for s in sensors
    ]
    found = []
    for index, sensor in enumerate(sensors):
        others = [other for other in range(len(sensors)) if other != index]
        off: list[Span] = []
        for pose in _poses(sensor):
            span = pose[0][0], pose[-1][1]
            witnessed = any(
                lively[other][start:end].sum() >= _LIVELY_S
                for other in others
                for start, end in pose
            )
            if witnessed or _outlasts_sleep(sensor, pose, [sensors[o] for o in others], rate_hz):
                off.append(span)
        found.append(_with_handling(off, sensor))
    return found


def _poses(sensor: Seconds) -> list[list[Span]]:
    """Still spans, grouped where only a knock that left the angle unchanged lies between."""
    poses: list[list[Span]] = []
    for start, end in stretches_of(sensor.still, _SHORTEST_S):
        if poses and start - (last_end := poses[-1][-1][1]) <= _KNOCK_S:
            before, after = sensor.mean[last_end - 10 : last_end], sensor.mean[start : start + 10]
            if np.linalg.norm((after - before).mean(axis=0)) < _ONE_POSE_M_S2:
                poses[-1].append((start, end))
                continue
        poses.append([(start, end)])
    return poses


def _outlasts_sleep(
    sensor: Seconds, pose: list[Span], others: list[Seconds], rate_hz: float
) -> bool:
    whole = slice(pose[0][0], pose[-1][1])
    if whole.stop - whole.start < _FLAT_S or _breathes(sensor, whole, rate_hz):
        return False
    if whole.stop - whole.start >= _ONE_POSE_S:
        return True
    gravity = sensor.mean[pose[0][0] : pose[0][0] + _SHORTEST_S].mean(axis=0)
    flat = np.abs(gravity).max() >= math.cos(math.radians(_FLAT_DEG)) * np.linalg.norm(gravity)
    if max(end - start for start, end in pose) < (_FLAT_S if flat else _TILTED_S):
        return False
    return not any(_breathes(other, whole, rate_hz) for other in others)


def _breathes(sensor: Seconds, span: slice, rate_hz: float) -> bool:
    measured = ~np.isnan(sensor.change[span])
    if 2 * measured.sum() < len(measured):
        return False
    sway = float(np.median(sensor.change[span][measured])) / math.sqrt(2)
    noise = float(np.median(sensor.deviation[span][measured])) / math.sqrt(rate_hz)
    return sway > max(_BREATH_M_S2, _BREATH_TIMES_NOISE * noise)


def _with_handling(spans: list[Span], sensor: Seconds) -> Flags:
    widened = [(max(start - HANDLING_S, 0), end + HANDLING_S) for start, end in spans]
    off = mask_of(widened, len(sensor.peak))
    for start, end in stretches_of(~off):
        if end - start <= _KNOCK_S and start > 0 and end < len(off):
            off[start:end] = True
    return off & sensor.present
