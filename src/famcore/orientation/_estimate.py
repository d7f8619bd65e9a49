"""The adaptive filter's whole-recording form."""

import numpy as np
from numpy.typing import NDArray

from famcore._checks import MAX_ACC_M_S2, MAX_GYR_RAD_S, Floats, as_number
from famcore._core import orientation as _core
from famcore._errors import InputError, warn
from famcore._recording import Recording

_FASTEST_RAD_S = 70  # 4,000°/s, the widest range of a body-worn gyroscope
_UNIT_SAMPLES = 2_000
_BURST_STEP = 0.1  # of the period: samples this close were stamped on arrival, not when taken
_BURST_DELAY = 3  # times a burst's own length; a longer wait is a gap


def estimate(recording: Recording) -> Floats:
    """The (N, 4) orientation at each stored sample: `Adaptive`, improved by hindsight."""
    if not isinstance(recording, Recording):
        raise InputError(
            f"estimate() takes a famcore.Recording, not {type(recording).__name__}; "
            "use famcore.read(path) or famcore.Recording(rate, acc, gyr)"
        )
    if recording.acc is None or recording.gyr is None:
        absent = "accelerometer" if recording.acc is None else "gyroscope"
        raise InputError(f"orientation needs acc and gyr, and this recording has no {absent}")
    rate = as_number(recording.rate, "rate", *_core.RATES_HZ)
    if not len(recording.acc):
        return np.empty((0, 4))
    steps_s = _steps_s(recording.time, 1 / rate)
    quaternions = _core.smooth(rate, recording.acc, recording.gyr, recording.mag, steps_s)
    if quaternions is None:
        raise InputError("every sample is missing: NaN, out of range, or without acceleration")
    _review_units(recording.acc, recording.gyr)
    return quaternions


def _steps_s(time: Floats, period_s: float) -> Floats:
    steps_s = np.diff(time, prepend=time[0])
    if steps_s.min() < 0:
        raise InputError(
            f"time runs backward at sample {np.argmax(steps_s < 0):,}; "
            "sort the samples, or split the recording there"
        )
    steps_s[0] = period_s
    leads = np.flatnonzero(steps_s > _BURST_STEP * period_s)
    return steps_s if len(leads) == len(time) else _spread_bursts(steps_s, leads, period_s)


def _spread_bursts(steps_s: Floats, leads: NDArray[np.intp], period_s: float) -> Floats:
    """Shares the wait for each burst, whose first samples are leads, among its samples."""
    sizes = np.diff(leads, append=len(steps_s))
    waits_s = np.add.reduceat(steps_s, leads)
    shares_s = np.where(waits_s > _BURST_DELAY * sizes * period_s, period_s, waits_s / sizes)
    spread_s = np.repeat(shares_s, sizes)
    spread_s[leads] = waits_s - (sizes - 1) * shares_s
    return spread_s


def _review_units(acc: Floats, gyr: Floats) -> None:
    stride = 1 + len(acc) // _UNIT_SAMPLES
    forces, rates = np.hypot.reduce(acc[::stride], axis=1), np.abs(gyr[::stride]).max(axis=1)
    present = (forces > 0) & (forces <= MAX_ACC_M_S2) & (rates <= MAX_GYR_RAD_S)
    if not present.any():
        return
    gravity_m_s2 = float(np.median(forces[present]))
    if not _core.is_gravity(gravity_m_s2):
        _core.warn_of_gravity(gravity_m_s2)
    if np.quantile(rates[present], 0.98) > _FASTEST_RAD_S:
        warn("gyr is too large to be in rad/s; if it is in °/s, convert it with numpy.radians")
