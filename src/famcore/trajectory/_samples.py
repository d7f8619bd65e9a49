"""Checks a recording, and puts it on an even clock."""

from dataclasses import dataclass

import numpy as np

from famcore._arrays import mask_of, runs_over, squares
from famcore._checks import GRAVITY_M_S2, Floats, Mask, as_number
from famcore._clock import resample
from famcore._errors import InputError, warn
from famcore._inertial import inertial_channels, presence
from famcore._recording import Recording

# The narrowest ranges that sensors offer, 2 g and 250°/s, less a margin for calibration.
_LEAST_ACC_RANGE_M_S2 = 18.0
LEAST_GYR_RANGE_RAD_S = 4.0
_FEWEST_CLIPPED = 5
_FASTEST_LIMB_RAD_S = 40.0
_COARSE_HZ = 40
# A hole longer than this can hide a heel strike.
_HARMLESS_HOLE_S = 0.06
_BRIDGED_S = 0.25
# Gaps are shortened to this, so that a long one costs no memory.
_KEPT_GAP_S = 1.0


@dataclass(frozen=True)
class EvenSamples:
    """Row k is for k / rate_hz on the working clock, and is NaN in a gap."""

    rate_hz: float
    acc: Floats
    gyr: Floats
    time: Floats
    """Each row's time on the recording's clock."""
    present: Mask
    damaged: Mask
    """Rows that were clipped, or filled in across a hole."""
    rows: Floats | None
    """Where each of the recording's samples falls among the rows; None if they are the rows."""


def even_samples(recording: Recording, site: str) -> EvenSamples:
    acc, gyr = inertial_channels(recording, f"the path of the {site}")
    time = recording.time
    rate_hz = as_number(recording.rate, "rate", 8, 4000)
    has_acc, has_gyr = presence(acc, gyr)
    _check_signals(acc, gyr, has_acc, has_gyr, site)
    if rate_hz < _COARSE_HZ:
        warn(f"{site}: {rate_hz:.3g} Hz is too slow to follow a limb; record at 50 Hz or more")
    clipped = _clipped(acc, has_acc, _LEAST_ACC_RANGE_M_S2)
    clipped |= _clipped(gyr, has_gyr, LEAST_GYR_RANGE_RAD_S)
    if clipped.any():
        warn(f"{site}: {clipped.sum():,} samples are at the sensor's limit; set a wider range")

    lateness = (time - time[0]) * rate_hz - np.arange(len(time))
    if has_acc.all() and has_gyr.all() and np.abs(lateness).max() < 0.01:
        return EvenSamples(rate_hz, acc, gyr, time, has_acc, clipped, None)

    steps_s = np.diff(np.maximum.accumulate(time), prepend=time[0])
    skipped_s = time[0] + np.cumsum(np.maximum(steps_s - _KEPT_GAP_S, 0))
    working_s = time - skipped_s
    even = resample(working_s, {"acc": acc, "gyr": gyr}, rate_hz, origin_s=0)
    for values in even.values():
        _bridge(values, rate_hz)
    present = np.isfinite(squares(even["acc"]) + squares(even["gyr"]))
    if present.sum() < 2:
        raise InputError(f"{site}: acceleration and angular rate are never there together")
    count, rows = len(present), working_s * rate_hz
    ordered = np.maximum.accumulate(rows)
    damaged = _holes(ordered[has_acc], rate_hz, count) | _holes(ordered[has_gyr], rate_hz, count)
    damaged[np.clip(rows[clipped].round().astype(int), 0, count - 1)] = True
    row_time = np.arange(count) / rate_hz + np.interp(np.arange(count), ordered, skipped_s)
    return EvenSamples(rate_hz, even["acc"], even["gyr"], row_time, present, damaged, rows)


def _bridge(values: Floats, rate_hz: float) -> None:
    """Fills brief runs of missing samples, as the resampler does for brief runs of absent ones."""
    missing = np.isnan(values[:, 0])
    rows = np.flatnonzero(missing & ~runs_over(missing, _BRIDGED_S * rate_hz))
    known = np.flatnonzero(~missing)
    for axis in values.T if len(rows) and len(known) else ():
        axis[rows] = np.interp(rows, known, axis[known])


def _check_signals(acc: Floats, gyr: Floats, has_acc: Mask, has_gyr: Mask, site: str) -> None:
    if min(has_acc.sum(), has_gyr.sum()) < 2:
        raise InputError(f"{site}: a path needs at least two samples that are not missing")
    usual_m_s2 = np.sqrt(np.median(squares(acc)[has_acc]))
    if not GRAVITY_M_S2 / 2 < usual_m_s2 < 5 * GRAVITY_M_S2:
        raise InputError(
            f"{site}: acceleration is usually {usual_m_s2:.3g}, not near 9.81; "
            "give it in m/s², with gravity left in"
        )
    spins = squares(gyr)[has_gyr]
    if np.mean(spins > _FASTEST_LIMB_RAD_S**2) > 0.01:
        raise InputError(
            f"{site}: angular rate reaches {np.sqrt(spins.max()):.0f}, too fast for a limb; "
            "give it in rad/s, not degrees"
        )
    if not spins.any():
        warn(f"{site}: the gyroscope reads zero throughout, so any turn is taken for travel")


def _clipped(values: Floats, valid: Mask, least_range: float) -> Mask:
    """Samples at an axis's extreme, where that is repeated as only a limit is."""
    clipped = np.zeros(len(values), bool)
    for axis in values.T:
        kept = axis if valid.all() else axis[valid]
        for extreme in (kept.min(), kept.max()):
            if abs(extreme) >= least_range and (same := axis == extreme).sum() >= _FEWEST_CLIPPED:
                clipped |= same
    return clipped


def _holes(rows: Floats, rate_hz: float, count: int) -> Mask:
    before = np.flatnonzero(np.diff(rows) > max(_HARMLESS_HOLE_S * rate_hz, 2.5))
    return mask_of(np.column_stack([rows[before] + 1, rows[before + 1]]).astype(np.intp), count)
