"""The twin of the Tracker's front end: samples to ticks, and ticks to a second's measures."""

import math

TICKS_PER_S = 25


def is_valid(acc):
    return all(abs(value) <= 10_000 for value in acc) and any(acc)


def ticks_of(samples, rate, second):
    """Each tick's (mean, samples); a sample lasts until the next and counts by its overlap."""
    found = []
    for tick in range(second * TICKS_PER_S, (second + 1) * TICKS_PER_S):
        start, end = tick * rate / TICKS_PER_S, (tick + 1) * rate / TICKS_PER_S
        shares = [
            (min(end, n + 1) - max(start, n), samples[n])
            for n in range(math.floor(start), min(math.ceil(end), len(samples)))
            if is_valid(samples[n])
        ]
        total = sum(share for share, _ in shares)
        sums = [sum(share * acc[axis] for share, acc in shares) for axis in range(3)]
        found.append(([value / total for value in sums] if total else None, total))
    return found


def valid_share(ticks, rate):
    return sum(total for _, total in ticks) / rate


def mean_of(ticks):
    return [sum(acc[axis] for acc, _ in ticks) / len(ticks) for axis in range(3)]


def intensity_of(ticks):
    mean = mean_of(ticks)
    return sum(abs(acc[axis] - mean[axis]) for acc, _ in ticks for axis in range(3)) / len(ticks)


def tilt_deg_of(ticks, is_trunk):
    """For a sensor with +x forward and +z up."""
    forward, _, up = mean_of(ticks)
    return math.degrees(math.atan2(-forward if is_trunk else forward, up))
