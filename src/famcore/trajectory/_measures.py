"""Measures each move, and finds its turning points."""

import numpy as np

from famcore._arrays import Spans, count_in, squares
from famcore._checks import Floats, Mask
from famcore.trajectory._limbs import Limb
from famcore.trajectory._results import Move, Point, TurningPoint

_TURN_SLOWING = 0.25
_TURN_COSINE = np.cos(np.radians(45))


def measure(
    ends: Spans, time: Floats, position: Floats, velocity: Floats, unreliable: Mask, limb: Limb
) -> tuple[Move, ...]:
    speed = np.sqrt(squares(velocity))
    steps_m = np.sqrt(squares(np.diff(position, axis=0)))
    spoilt = count_in(unreliable, ends + np.array([1, 0])) > 0
    moves = []
    for (first, last), reliable in zip(ends.tolist(), (~spoilt).tolist(), strict=True):
        rows = slice(first, last + 1)
        x, y, _ = shift = _point(position[last] - position[first])
        turns = _turning_rows(position[rows], speed[rows], limb) if reliable else []
        moves.append(
            Move(
                start=float(time[first]),
                end=float(time[last]),
                displacement_m=shift,
                length_m=float(np.hypot(x, y)),
                path_length_m=float(steps_m[first:last].sum()),
                peak_speed_m_s=float(speed[rows].max()),
                height_m=float(position[rows, 2].max() - position[first, 2]),
                turning_points=tuple(
                    TurningPoint(
                        time=float(time[first + row]), position=_point(position[first + row])
                    )
                    for row in turns
                ),
                reliable=reliable,
            )
        )
    return tuple(moves)


def _point(vector: Floats) -> Point:
    x, y, z = vector.tolist()
    return x, y, z


def _turning_rows(position: Floats, speed: Floats, limb: Limb) -> list[int]:
    """The slowest row between each two bursts of speed, where the direction also changes."""
    needed = _TURN_SLOWING * speed.max()
    depth = (
        np.minimum(np.maximum.accumulate(speed), np.maximum.accumulate(speed[::-1])[::-1]) - speed
    )
    if depth.max() < needed:
        return []
    slow = [0, *_troughs(speed.tolist(), needed), len(speed) - 1]
    legs = np.diff(position[slow], axis=0)
    lengths = np.sqrt(squares(legs))
    turned = (legs[:-1] * legs[1:]).sum(axis=1) < _TURN_COSINE * lengths[:-1] * lengths[1:]
    clear = np.minimum(lengths[:-1], lengths[1:]) >= limb.smallest_move_m
    return [row for row, kept in zip(slow[1:-1], turned & clear, strict=True) if kept]


def _troughs(values: list[float], depth: float) -> list[int]:
    """The lowest point of each valley that is at least `depth` below a peak on either side."""
    troughs, peak, lowest = [], values[0], None
    for row, value in enumerate(values):
        if lowest is None:
            peak = max(peak, value)
            lowest = row if value <= peak - depth else None
        elif value < values[lowest]:
            lowest = row
        elif value >= values[lowest] + depth:
            troughs.append(lowest)
            peak, lowest = value, None
    return troughs
