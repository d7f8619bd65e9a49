"""The adaptive filter's whole-recording form."""

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats, as_number
from famcore._core import orientation as _core
from famcore._errors import InputError
from famcore._inertial import inertial_channels, presence
from famcore._recording import Recording

_UNIT_SAMPLES = 2_000
_BURST_STEP = 0.1  # of the period: samples this close were stamped on arrival, not when taken
_BURST_DELAY = 3  # times a burst's own length; a longer wait is a gap


def estimate(recording: Recording) -> Floats:
    """The (N, 4) orientation at each stored sample: `Adaptive`, improved by hindsight."""
    acc, gyr = inertial_channels(recording, "estimate()")
    rate = as_number(recording.rate, "rate", *_core.RATES_HZ)
    if not len(acc):
        return np.empty((0, 4))
    steps_s = _steps_s(recording.time, 1 / rate)
    quaternions = _core.smooth(rate, acc, gyr, recording.mag, steps_s)
    if quaternions is None:
        raise InputError("every sample is missing: NaN, out of range, or without acceleration")
    _review_units(acc, gyr)
    return quaternions


def _steps_s(time: Floats, period_s: float) -> Floats:
    steps_s = np.diff(np.maximum.accumulate(time), prepend=time[0])
    steps_s[0] = period_s
    leads = np.flatnonzero(steps_s > _BURST_STEP * period_s)
    return steps_s if len(leads) == len(time) else _spread_bursts(steps_s, leads, period_s)


def _spread_bursts(steps_s: Floats, leads: NDArray[np.intp], period_s: float) -> Floats:
    """Shares the wait for each burst, whose first samples are leads, among its samples."""
    sizes = np.diff(leads, append=len(steps_s))
    waits_s = np.add.reduceat(steps_s, leads)
    waits_s[0] = sizes[0] * period_s  # no stamp says how long the first burst took
    shares_s = np.where(waits_s > _BURST_DELAY * sizes * period_s, period_s, waits_s / sizes)
    spread_s = np.repeat(shares_s, sizes)
    spread_s[leads] = waits_s - (sizes - 1) * shares_s
    return spread_s


def _review_units(acc: Floats, gyr: Floats) -> None:
    stride = 1 + len(acc) // _UNIT_SAMPLES
    acc, gyr = acc[::stride], gyr[::stride]
    present = np.logical_and(*presence(acc, gyr))
    if not present.any():
        return
    gravity_m_s2 = float(np.median(np.linalg.norm(acc[present], axis=1)))
    if not _core.is_gravity(gravity_m_s2):
        _core.warn_of_gravity(gravity_m_s2)
    if np.quantile(np.abs(gyr[present]).max(axis=1), 0.98) > _core.FASTEST_RAD_S:
        _core.warn_of_degrees()
