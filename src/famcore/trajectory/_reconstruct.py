"""From a recording to a Trajectory."""

from dataclasses import replace

import numpy as np

from famcore._arrays import spans_of, squares
from famcore._checks import Floats, Mask, as_number
from famcore._errors import InputError, warn
from famcore._recording import Recording
from famcore.trajectory import _moves as moves
from famcore.trajectory._limbs import limb_at
from famcore.trajectory._measures import measure
from famcore.trajectory._results import Trajectory
from famcore.trajectory._samples import EvenSamples, even_samples
from famcore.trajectory._velocity import find_motion

# Far enough for every limb of a walker to have gone the same way, and too near for most turns.
_HEADING_REACH_M = 2.0
# In this long, a usual gyroscope offset of 1°/s bends a path visibly.
_SLOW_DRIFT_S = 10.0


def reconstruct(
    recording: Recording, site: str = "foot", *, lever_m: float | None = None, level: bool = True
) -> Trajectory:
    """The path of a sensor on a foot, ankle, knee or wrist, from acceleration and angular rate.

    `lever_m` is an ankle or knee sensor's distance above the ankle joint (default 0.08 or 0.4).
    With `level`, a run of moves that climb or drop by no more than drift would (3% of their path,
    for a foot) is made level; turn it off to keep gentle slopes, and the drift with them.
    """
    limb = limb_at(site)
    if lever_m is not None:
        if not limb.lever_m:
            raise InputError(f"lever_m is for an ankle or a knee, not the {site}")
        limb = replace(limb, lever_m=as_number(lever_m, "lever_m (in metres)", 0, 0.8))
    samples = even_samples(recording, site)
    motion = find_motion(samples, limb)
    if not motion.bias_measured and samples.present.sum() > _SLOW_DRIFT_S * samples.rate_hz:
        warn(
            f"{site}: the sensor is never still for long enough to show its gyroscope's offset, "
            "so the path may curve; start or end the recording with 3 s at rest"
        )
    travel, unreliable = moves.find_travel(samples, motion, limb)
    if level:
        moves.level(motion.velocity, moves.widen(travel, samples, motion), limb)
    position = moves.integrate(motion.velocity, samples.rate_hz)
    turn = _facing_travel(position)
    position, velocity = position @ turn, motion.velocity @ turn
    ends = moves.widen(moves.join_pauses(travel, samples, limb), samples, motion)
    stretches = _stretches(unreliable, samples, recording.idle)
    if stretches:
        warn(
            f"{site}: {sum(end - start for start, end in stretches):,.1f} s of the path, first at "
            f"{stretches[0][0]:,.1f} s, is unreliable: there is no rest to correct the drift, or "
            "samples are missing or clipped"
        )
    return Trajectory(
        site=site,
        time=recording.time.copy(),
        position=_at_samples(position, samples),
        velocity=_at_samples(velocity, samples),
        reliable=~_flags_at_samples(unreliable, samples),
        moves=measure(ends, samples.time, position, velocity, unreliable, limb),
        unreliable=stretches,
    )


def _facing_travel(position: Floats) -> Floats:
    """Turns row vectors so that x points to where the path first gets far from its start."""
    reach = squares(position[:, :2])
    x, y, _ = position[np.argmax(reach >= min(_HEADING_REACH_M**2, 0.9 * reach.max()))]
    heading = np.arctan2(y, x)
    cos, sin = np.cos(heading), np.sin(heading)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _stretches(
    unreliable: Mask, samples: EvenSamples, idle: tuple[tuple[float, float], ...]
) -> tuple[tuple[float, float], ...]:
    """In seconds. A gap in which the device lay idle hides no movement, and is left out."""
    margin_s = 2 / samples.rate_hz
    spans = np.clip(spans_of(unreliable) - np.array([1, 0]), 0, len(unreliable) - 1)
    return tuple(
        (start, end)
        for start, end in samples.time[spans].tolist()
        if not any(since - margin_s <= start and end <= until + margin_s for since, until in idle)
    )


def _at_samples(vectors: Floats, samples: EvenSamples) -> Floats:
    if samples.rows is None:
        return vectors
    rows = np.arange(len(vectors), dtype=float)
    return np.column_stack([np.interp(samples.rows, rows, axis) for axis in vectors.T])


def _flags_at_samples(flags: Mask, samples: EvenSamples) -> Mask:
    if samples.rows is None:
        return flags
    return flags[np.clip(samples.rows.round().astype(np.intp), 0, len(flags) - 1)]
