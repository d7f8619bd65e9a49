"""A slow, obvious twin of method="zhang", for a whole recording.

Samples are in the wearer's axes (forward, left, up), and a missing one is NaN throughout.
"""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from reference import filters
from reference.reducer import pad, reduce

RATE, DELAY, HOP = 50, 74, 25
WINDOW_S, SPECTRUM_S = 8, 4
VERBS = {"standing": "stand", "sitting": "sit", "lying": "lie"}


@dataclass
class Pose:
    """One segment in one second."""

    angles: np.ndarray
    sideways_deg: float
    rhythm: np.ndarray
    peaks: int


def wrap(angle_deg):
    return (angle_deg + 180) % 360 - 180


def unwrap(angles_deg):
    """Each angle the short way round from the mean of those before it."""
    out = []
    for angle in angles_deg:
        mean = filters.mean(out or [0])
        out.append(mean + wrap(angle - mean))
    return np.array(out)


def gyr_offsets(acc, gyr):
    """At each tick, the running mean of the seconds so far in which nothing turned."""
    offsets, count = np.zeros(len(gyr)), 0
    for end in range(RATE, len(gyr) + 1, RATE):
        rates = gyr[end - RATE : end]
        known = ~np.isnan(rates)
        if not known[-1] or known.sum() < 40 or rates[known].std() > 0.1:
            continue
        halves = np.where(known[:, None], acc[end - RATE : end], 0).reshape(2, -1, 3).sum(axis=1)
        early, late = np.degrees(np.arctan2(halves[:, 0], halves[:, 2]))
        if abs(late - early) < 0.5:
            count = min(count + 1, 10)
            offsets[end - 1 :] += (rates[known].mean() - offsets[end - 1]) / count
    return offsets


def stretches(present):
    """The spans between the gaps that are long enough to empty the filters."""
    ticks = np.flatnonzero(present)
    runs = np.split(ticks, np.flatnonzero(np.diff(ticks) > DELAY) + 1)
    return [(run[0], run[-1] + 1) for run in runs if len(run)]


def angles(acc, gyr, sign, settings):
    """At each tick: the fused angle, the accelerometer's angle, and gravity's sideways share."""
    out = np.full((len(acc), 3), np.nan)
    rates = -sign * gyr[:, 1]
    offsets, half = gyr_offsets(acc, rates), int(settings.median_mean_samples)
    for start, end in stretches(~np.isnan(acc[:, 0])):
        axes = acc[start : end + DELAY].T.tolist()
        smooth = [filters.zero_phase(axis, DELAY, HOP, RATE, settings.cutoff_hz) for axis in axes]
        forward, left, up = np.array(smooth)[:, DELAY:]
        despiked = filters.median_mean(rates[start : end + half].tolist(), half)[half:]
        turns_deg = np.degrees(despiked - offsets[start + DELAY : end + DELAY]) / RATE
        acc_deg = sign * np.degrees(np.arctan2(forward, up))
        out[start:end, 0] = fuse(acc_deg.tolist(), turns_deg.tolist(), settings.gyr_weight)
        out[start:end, 1] = acc_deg
        out[start:end, 2] = left**2 / (forward**2 + left**2 + up**2)
    return out


def fuse(acc_deg, turns_deg, gyr_weight):
    angle, out = math.nan, []
    for measured, turn in zip(acc_deg, turns_deg, strict=True):
        if not math.isnan(measured):
            lead = wrap(angle + turn - measured)
            angle = measured if math.isnan(lead) else measured + gyr_weight * lead
        out.append(math.nan if math.isnan(measured) else angle)
    return out


def poses(acc, gyr, is_trunk, settings):
    """For each second, a Pose, or None if over half of it is missing."""
    fused, acc_deg, sideways = angles(acc, gyr, -1 if is_trunk else 1, settings).T
    rhythm = acc_deg if is_trunk else fused
    peaks = [0, *filters.peak_counts(rhythm.tolist(), settings.peak_prominence_deg)]
    for end in range(RATE, len(acc) + 1, RATE):
        second = slice(end - RATE, end)
        known = ~np.isnan(fused[second])
        if known.sum() < RATE / 2:
            yield None
            continue
        unwrapped = unwrap(fused[second][known].tolist())
        yield Pose(
            unwrapped + (wrap(unwrapped.mean()) - unwrapped.mean()),
            math.degrees(math.asin(math.sqrt(sideways[second][known].mean()))),
            rhythm[second],
            peaks[end] - peaks[end - RATE],
        )


def posture(second, settings):
    """A second maps each segment that is present to its Pose."""
    trunk = [pose.angles.mean() for segment, pose in second.items() if segment == "trunk"]
    thighs = [pose.angles.mean() for segment, pose in second.items() if segment != "trunk"]
    if not second or any(p.sideways_deg > settings.sideways_max_deg for p in second.values()):
        return "unknown_posture"
    if thighs and all(abs(angle) <= settings.upright_max_deg for angle in trunk):
        if all(abs(angle) <= settings.upright_max_deg for angle in thighs):
            return "standing"
        low, high = settings.sitting_thigh_min_deg, settings.sitting_thigh_max_deg
        if all(low <= angle <= high for angle in thighs):
            return "sitting"
    reclined = [-angle for angle in trunk] + thighs
    if all(settings.lying_min_deg <= angle <= settings.lying_max_deg for angle in reclined):
        return "lying"
    return "unknown_posture"


def pacemaker(second):
    """The Pose that shows the steps, and how many steps one of its cycles is."""
    segment = min(second, key=("trunk", "left_thigh", "right_thigh").index)
    return second[segment], 1 if segment == "trunk" else 2


def name_movement(movement, still, settings):
    """(activity, step frequency) for each second between two still ones."""
    is_transition = True
    for index, second in enumerate(movement):
        end = min(len(movement), max(WINDOW_S, index + 1 + WINDOW_S // 2))
        first = max(0, end - WINDOW_S)
        window = movement[first:end]
        peaks = sum(pose.peaks * steps for pose, steps in map(pacemaker, window))
        changed = any(
            abs(pose.angles - still[segment].angles.mean()).max() > settings.transition_change_deg
            for each in window
            for segment, pose in each.items()
            if segment in still
        )
        is_rhythmic = peaks > settings.transition_max_peaks
        is_transition &= changed and not is_rhythmic
        start = max(first, min(index - SPECTRUM_S // 2, end - SPECTRUM_S))
        rhythm = [x for each in movement[start:end][:SPECTRUM_S] for x in pacemaker(each)[0].rhythm]
        step_hz = pacemaker(second)[1] * filters.dominant_frequency(rhythm, RATE)
        if is_rhythmic and settings.step_min_hz <= step_hz <= settings.step_max_hz:
            yield "walking", step_hz
        else:
            yield "transition" if is_transition else "unknown_movement", math.nan


def classify(acc, gyr, rate, segments, settings):
    """Gives epochs (activity, step frequency, tilts) and transitions (kind, start, end, lean)."""
    acc_ticks, gyr_ticks = (pad(reduce(x, rate, RATE), 3 * RATE) for x in (acc, gyr))
    columns = [
        poses(acc_ticks[:, i], gyr_ticks[:, i], segment == "trunk", settings)
        for i, segment in enumerate(segments)
    ]
    seconds = [
        {segment: pose for segment, pose in zip(segments, row, strict=True) if pose}
        for row in zip(*columns, strict=True)
    ]

    def moves(second):
        poses = [pose for pose in second.values() if pose.sideways_deg <= settings.sideways_max_deg]
        return any(pose.angles.std() >= settings.still_deviation_deg for pose in poses)

    names, transitions = [], []
    for is_moving, group in groupby(seconds, moves):
        run, start = list(group), len(names)
        if not is_moving:
            names += [(posture(second, settings), math.nan) for second in run]
            continue
        still = seconds[start - 1] if start else {}
        names += name_movement(run, still, settings)
        before, after = (VERBS.get(posture(s, settings)) for s in (still, seconds[len(names)]))
        if names[-1][0] == "transition" and before and after and before != after:
            leans = [second["trunk"].angles.max() for second in run if "trunk" in second]
            lean_deg = max(leans, default=math.nan)
            transitions.append((f"{before}_to_{after}", start, len(names), lean_deg))
    epochs = [
        (*name, [second[each].angles.mean() if each in second else math.nan for each in segments])
        for name, second in zip(names, seconds, strict=True)
    ]
    return epochs[: len(acc) // rate], transitions
