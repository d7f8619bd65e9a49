"""Plain-Python twin of csrc/clock, working on whole lists."""

import math

SNAP_S = 2e-6


def place(stamps, period, width):
    """(time, row number) of each sample that is kept, for bursts that fit the buffer."""
    placed, burst, start, shift, dropping = [], [], stamps[0], 0.0, False

    def release(spacing):
        placed.extend((start + index * spacing, row) for index, row in enumerate(burst))
        end = start + len(burst) * spacing
        burst.clear()
        return end

    for row, stamp in enumerate(stamps):
        if abs(stamp + shift - start) > 2:
            following = stamps[row + 1] if row + 1 < len(stamps) else math.inf
            returns_by = abs(following + shift - start)
            if returns_by <= 2 and returns_by < abs(following - stamp):
                burst.append(row)
                continue
            if stamp + shift < start:
                start = release(period)
                shift, dropping = start - stamp, False
        step = stamp + shift - start
        if dropping := step < (width if dropping else -0.25):
            continue
        joined = len(burst) - 1 if 1 < len(burst) < 64 else 0
        if step >= width + min(0.25 * period * joined, 0.25):
            spacing, usual = step / len(burst), period
            period += 0.125 * (min(spacing, 2 * usual) - usual)
            release(spacing if spacing <= 1.5 * usual else usual)
            start = stamp + shift
        burst.append(row)
    release(period)
    return placed


def mean(values):
    present = [value for value in values if not math.isnan(value)]
    return sum(present) / len(present) if present else math.nan


def runs_of_knots(points, bridged, snap):
    """Each run is a list of (position, value), with close points averaged."""
    runs, opened = [], -math.inf
    for position, value in points:
        if position - opened > bridged + snap:
            runs.append([])
        if position - opened >= 0.125 * (1 - snap):
            runs[-1].append([])
            opened = position
        runs[-1][-1].append((position, value))
    return [[tuple(map(mean, zip(*knot, strict=True))) for knot in run] for run in runs]


def catmull_rom(x):
    if x >= 2:
        return 0.0
    return 1.5 * x**3 - 2.5 * x**2 + 1 if x < 1 else -0.5 * x**3 + 2.5 * x**2 - 4 * x + 2


def value_at(run, output, snap):
    def knot(number):
        return run[min(max(number, 0), len(run) - 1)]

    left = max([0, *(n for n, (position, _) in enumerate(run) if position <= output + snap)])
    near = [n for n, (p, _) in enumerate(run) if abs(p - output) < 2 + snap or n == left]
    if len(near) >= 6:
        weights = {
            n: min((knot(n + 1)[0] - knot(n - 1)[0]) / 2, 1) * catmull_rom(abs(run[n][0] - output))
            for n in near
            if not math.isnan(run[n][1])
        }
        if sum(weights.values()) >= 0.5:
            return sum(weight * run[n][1] for n, weight in weights.items()) / sum(weights.values())
    (p0, v0), (p1, v1), (p2, v2), (p3, v3) = (knot(left + n) for n in (-1, 0, 1, 2))
    if output - p1 <= snap or p1 == p2:
        return v1
    t = (output - p1) / (p2 - p1)
    if math.isnan(v0 + v3):
        return v1 + t * (v2 - v1)
    return (
        (2 * t**3 - 3 * t**2 + 1) * v1
        + (t**3 - 2 * t**2 + t) * (p2 - p1) * (v2 - v0) / (p2 - p0)
        + (3 * t**2 - 2 * t**3) * v2
        + (t**3 - t**2) * (p2 - p1) * (v3 - v1) / (p3 - p1)
    )


def resample(stamps, values, rate, input_rate):
    """One channel's outputs by number, but for any held after the last sample of a run."""
    snap = SNAP_S * rate
    times = [stamp - stamps[0] for stamp in stamps]
    placed = place(times, 1 / input_rate, 0.45 / max(rate, input_rate))
    points = [(time * rate, values[row]) for time, row in placed]
    return {
        output: value_at(run, output, snap)
        for run in runs_of_knots(points, max(0.25, 2.5 / input_rate) * rate, snap)
        for output in range(math.ceil(run[0][0] - snap), math.floor(run[-1][0] + snap) + 1)
    }
