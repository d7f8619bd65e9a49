"""A slow, obvious twin of csrc/activity/published/reducer.c, for whole rates."""

import math

import numpy as np


def reduce(samples, rate, inner_rate):
    """Each sample holds until the next. A tick is the mean of what is present in its span."""
    common = math.gcd(rate, inner_rate)
    held, span = np.repeat(samples, inner_rate // common, axis=0), rate // common
    spans = held[: len(held) // span * span].reshape(-1, span, *held.shape[1:])
    with np.errstate(invalid="ignore"):
        return np.nansum(spans, axis=1) / (~np.isnan(spans)).sum(axis=1)


def pad(ticks, count):
    """Missing ticks push out what a method still holds."""
    return np.concatenate([ticks, np.full((count, *ticks.shape[1:]), np.nan)])
