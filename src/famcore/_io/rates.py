"""Uneven time stamps: the rate that they show, and values between them."""

import numpy as np

from famcore._checks import Floats


def usual_step(times: Floats) -> float | None:
    """The time between samples, through jitter, shared stamps and gaps. None if time stands."""
    steps = np.diff(times)
    rises = np.flatnonzero(steps > 0)
    if not len(rises):
        return None
    if len(rises) > 1 and 2 * len(rises) < len(steps):
        # The first and last of the groups that share a stamp may be incomplete.
        steps = steps[rises[0] + 1 : rises[-1] + 1]
    forward = steps[steps > 0]
    middle = np.median(forward)
    # Samples that come in packets have one long step in each packet, which is no gap.
    longest = 3 * np.quantile(forward, 0.98, method="lower")
    steps = steps[np.abs(steps) <= longest]
    even = steps[np.abs(steps - middle) < middle / 2]
    if len(even) > 0.85 * len(steps) and even.sum() > steps.sum() / 2:
        return float(even.mean())
    return float(steps.mean() if steps.sum() > 0 else middle)


def interpolate(time_s: Floats, values: Floats, wanted_s: Floats, reach_s: float) -> Floats:
    """(N, 3) values at other times. NaN where no sample is within reach, so that gaps stay."""
    if not len(time_s):
        return np.full((len(wanted_s), 3), np.nan)
    order = np.argsort(time_s, kind="stable")
    time_s, values = time_s[order], values[order]
    result = np.column_stack([np.interp(wanted_s, time_s, axis) for axis in values.T])
    after = np.searchsorted(time_s, wanted_s)
    nearest = time_s[np.clip([after - 1, after], 0, len(time_s) - 1)]
    result[np.abs(nearest - wanted_s).min(axis=0) > reach_s] = np.nan
    return result
