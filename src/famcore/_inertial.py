"""What orientation and limb paths both need of a Recording, since both integrate it."""

import numpy as np

from famcore._checks import MAX_ACC_M_S2, MAX_GYR_RAD_S, Floats, Mask
from famcore._errors import InputError
from famcore._recording import Recording

# Stamps that jitter may swap by less than this; more is a clock that was set back.
_MOST_STEP_BACK_S = 2.0
_LONGEST_USUAL_STEP_S = 0.25
_LONGEST_USUAL_PERIODS = 2.5
_MOST_CROWDING = 10
# Samples stamped on arrival can share one stamp for this long.
_LONGEST_BURST_S = 2.0


def inertial_channels(recording: Recording, purpose: str) -> tuple[Floats, Floats]:
    """Its acc and gyr, once its clock is known to suit its rate."""
    if not isinstance(recording, Recording):
        raise InputError(
            f"{purpose} takes a famcore.Recording, not {type(recording).__name__}; "
            "make one with famcore.read(file) or famcore.Recording(rate, acc, gyr)"
        )
    if recording.acc is None or recording.gyr is None:
        absent = "accelerometer" if recording.acc is None else "gyroscope"
        raise InputError(f"{purpose} needs acc and gyr, and this recording has no {absent}")
    if len(recording.time) > 1:
        _check_clock(recording.time, recording.rate, purpose)
    return recording.acc, recording.gyr


def presence(acc: Floats, gyr: Floats) -> tuple[Mask, Mask]:
    """Which samples of each are not missing."""
    x, y, z = acc.T != 0
    return _within(acc, MAX_ACC_M_S2) & (x | y | z), _within(gyr, MAX_GYR_RAD_S)


def _within(values: Floats, limit: float) -> Mask:
    x, y, z = (np.abs(values) <= limit).T
    within: Mask = x & y & z
    return within


def _check_clock(time: Floats, rate_hz: float, purpose: str) -> None:
    latest = np.maximum.accumulate(time)
    for index in np.flatnonzero(latest - time > _MOST_STEP_BACK_S)[:1]:
        raise InputError(
            f"{purpose}: time goes back from {latest[index]:.3f} to {time[index]:.3f} s at sample "
            f"{index:,}; split the recording there"
        )
    steps_s = np.diff(latest)
    far = steps_s > max(_LONGEST_USUAL_STEP_S, _LONGEST_USUAL_PERIODS / rate_hz)
    crowded = _MOST_CROWDING * steps_s.sum() < len(steps_s) / rate_hz - _LONGEST_BURST_S
    if crowded or far.mean() > 0.5:
        raise InputError(
            f"{purpose}: samples at {rate_hz:.4g} Hz are {np.median(steps_s):.3g} s apart; "
            "check the rate and the time's unit"
        )
