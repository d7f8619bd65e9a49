"""Which way round a sensor was worn, and when that changed.

Only movement shows which way is up: a still pose could be sitting, standing or lying.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from famcore._analysis.seconds import Flags, Seconds, Span, stretches_of
from famcore._analysis.walks import MOVING_M_S2, Sighting
from famcore._checks import GRAVITY_M_S2, Floats
from famcore._tracker import Mounting

# More than anyone stoops while walking, and less than a quarter turn.
_COS_OTHER_WAY = math.cos(math.radians(66))
# People are hardly ever tipped this far from upright, even in bed.
_COS_UPSIDE_DOWN = math.cos(math.radians(125))
_LONGEST_BEND_S = 120
_SIGHTING_S = 5
_WALKING_TO_BELIEVE_S = 15
# Each is a chunk with a walk in it: more than a night's trips from a bed give.
_FORWARDS_TO_BELIEVE = 10
_SHORTEST_BREAK_S = 30
_RISES_THAT_AGREE = 0.75
# Belts and straps shift, so the Tracker starts from the earliest walking and follows the rest.
_FIRST_SIGHTINGS = 6
_COS_TYPICAL = math.cos(math.radians(20))


@dataclass(frozen=True)
class Wearing:
    """One way of wearing a sensor, from a given second until the next."""

    since: int
    mounting: Mounting


def is_same_way(one: Floats, other: Floats) -> bool:
    return bool(one @ other > _COS_OTHER_WAY * math.sqrt((one @ one) * (other @ other)))


def find_wearings(
    sensor: Seconds,
    worn: Flags,
    walking_seconds: Sequence[int],
    forwards: Sequence[tuple[Floats, Sighting]],
) -> list[Wearing]:
    """In order, the first from second 0. Empty if the wearer never walked."""
    stretches: list[tuple[int, int, Mounting]] = []
    for ups in _split(_sight_up(sensor, worn, walking_seconds), _WALKING_TO_BELIEVE_S):
        first = _first_typical(ups)
        stretches.append((ups[0].start, ups[-1].end, Mounting(_mean(first), None, _weight(first))))
    changes = [_find_change(sensor, worn, *pair) for pair in pairwise(stretches)]
    wearings = []
    for (*_, mounting), since, until in zip(
        stretches, [0, *changes], [*changes, len(worn)], strict=False
    ):
        seen = [
            forward
            for up, forward in forwards
            if forward.end > since and forward.start < until and is_same_way(up, _up(mounting))
        ]
        wearings += _with_forwards(sensor, worn, Wearing(since, mounting), seen)
    return wearings


def guess_wearing(rises: Sequence[Sighting], worn: Flags) -> Wearing | None:
    """For a recording with no walk, if nearly all its rises agree."""
    rises = [rise for rise in rises if worn[rise.start]]
    usual = _mean(rises) if rises else np.zeros(3)
    agreeing = [rise for rise in rises if is_same_way(rise.direction, usual)]
    if not agreeing or len(agreeing) < _RISES_THAT_AGREE * len(rises):
        return None
    return Wearing(0, Mounting(_mean(agreeing), None))


def with_usual_forward(sensor: Seconds, worn: Flags, wearing: Wearing) -> Wearing:
    """For a lone thigh that never sat after a walk. At rest and raised, its front is mostly up."""
    up = _up(wearing.mounting)
    poses = sensor.mean[sensor.still & worn].astype(np.float64)
    level = poses - np.outer(poses @ up, up)
    raised = level[np.linalg.norm(level, axis=1) > np.abs(poses @ up)]
    if wearing.mounting.forward is not None or not len(raised):
        return wearing
    usual = np.median(raised, axis=0)
    if (size := np.linalg.norm(usual)) < GRAVITY_M_S2 / 2:
        return wearing
    return Wearing(wearing.since, wearing.mounting._replace(forward=usual / size))


def upside_down(sensor: Seconds, worn: Flags, wearing: Wearing) -> list[Span]:
    """From the wearing's start on. In a trunk sensor, they tell of a turn that no walk followed."""
    means = sensor.mean[wearing.since :]
    tipped = means @ _up(wearing.mounting) < _COS_UPSIDE_DOWN * np.linalg.norm(means, axis=1)
    spans = stretches_of(tipped & worn[wearing.since :], _LONGEST_BEND_S)
    return [(start + wearing.since, end + wearing.since) for start, end in spans]


def _with_forwards(
    sensor: Seconds, worn: Flags, wearing: Wearing, seen: list[Sighting]
) -> list[Wearing]:
    """A sensor may also be turned about the vertical, which leaves up as it was."""
    stretches = [
        (group[0].start, group[-1].start, wearing.mounting._replace(forward=_mean(group)))
        for group in _split(seen, _FORWARDS_TO_BELIEVE)
    ]
    changes = [_find_change(sensor, worn, *pair) for pair in pairwise(stretches)]
    turned = zip([wearing.since, *changes], stretches, strict=False)
    return [Wearing(since, mounting) for since, (*_, mounting) in turned] or [wearing]


def _sight_up(sensor: Seconds, worn: Flags, walking_seconds: Sequence[int]) -> list[Sighting]:
    seconds = np.array(walking_seconds, int)
    seconds = seconds[seconds < len(worn)]
    seconds = seconds[worn[seconds] & (sensor.deviation[seconds] > MOVING_M_S2)]
    if not len(seconds):
        return []
    firsts = np.flatnonzero(np.diff(seconds // _SIGHTING_S, prepend=-1))
    sums = np.add.reduceat(sensor.mean[seconds].astype(np.float64), firsts)
    directions = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-9)
    counts = np.diff(firsts, append=len(seconds))
    return [
        Sighting(start, start + count, direction, count)
        for start, count, direction in zip(
            seconds[firsts].tolist(), counts.tolist(), directions, strict=True
        )
    ]


def _split(sightings: Sequence[Sighting], weight_to_believe: float) -> list[list[Sighting]]:
    """Groups that agree. Those that disagree are dropped, unless they persist."""
    groups: list[list[Sighting]] = []
    doubted: list[list[Sighting]] = []
    total = np.zeros(3)
    for sighting in sightings:
        if groups and is_same_way(sighting.direction, total):
            groups[-1].append(sighting)
            total += sighting.weight * sighting.direction
            doubted = []
            continue
        rival = next((r for r in doubted if is_same_way(sighting.direction, _mean(r))), None)
        if rival is None:
            doubted.append(rival := [])
        rival.append(sighting)
        if _weight(rival) >= weight_to_believe:
            groups.append(rival)
            total, doubted = _weight(rival) * _mean(rival), []
    return groups or sorted(doubted, key=_weight)[-1:]


def _first_typical(ups: list[Sighting]) -> list[Sighting]:
    """Leaves out stairs, stoops and whatever else passed for a walk."""
    directions = np.array([up.direction for up in ups])
    usual = np.median(directions, axis=0)
    typical = np.flatnonzero(directions @ usual >= _COS_TYPICAL * np.linalg.norm(usual))
    return [ups[index] for index in typical[:_FIRST_SIGHTINGS]] or ups


def _weight(sightings: Sequence[Sighting]) -> float:
    return sum(sighting.weight for sighting in sightings)


def _mean(sightings: Sequence[Sighting]) -> Floats:
    total: Floats = np.array([s.weight for s in sightings]) @ [s.direction for s in sightings]
    return total / max(math.sqrt(total @ total), 1e-9)


def _up(mounting: Mounting) -> Floats:
    assert mounting.up is not None
    return mounting.up


def _find_change(
    sensor: Seconds, worn: Flags, old: tuple[int, int, Mounting], new: tuple[int, int, Mounting]
) -> int:
    """When, between the last sighting of the old mounting and the first of the new, it changed."""
    first, end = old[1], max(new[0], old[1]) + 1
    means = np.where(worn[first:end, None], sensor.mean[first:end], np.nan)
    if not len(means):
        return first
    sizes = np.linalg.norm(means, axis=1)
    # Each second that a mounting would show as upside down counts against that mounting.
    against_old, against_new = (means @ _up(m) < _COS_UPSIDE_DOWN * sizes for *_, m in (old, new))
    cost = np.cumsum(against_old.astype(int) - against_new)
    breaks = stretches_of(~worn[first:end], _SHORTEST_BREAK_S)
    likely = cost <= cost.min() + _SHORTEST_BREAK_S
    if breaks := [(start, stop) for start, stop in breaks if likely[start]]:
        return first + max(breaks, key=lambda span: span[1] - span[0])[1] - 1
    change = np.nan_to_num(sensor.change[first:end], nan=np.inf)
    return first + int(np.argmax(np.where(likely, change, -1)))
