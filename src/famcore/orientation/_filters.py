"""The three streaming filters, and the whole-recording form of the adaptive one."""

import numpy as np

from famcore._checks import Floats, as_number
from famcore._core import orientation as _core
from famcore._errors import InputError
from famcore._recording import Recording

_MAX_GAIN = 1_000


def _as_rate(rate: float) -> float:
    return as_number(rate, "rate", *_core.RATES_HZ)


class Madgwick(_core.Madgwick):
    """The gradient-descent filter of Madgwick, Harrison and Vaidyanathan (2011).

    `gain` is the paper's beta, in rad/s: more follows the accelerometer and magnetometer faster.
    """

    __module__ = "famcore.orientation"
    __slots__ = ()

    def __init__(self, rate: float, *, gain: float = 0.041) -> None:
        super().__init__(_as_rate(rate), as_number(gain, "gain", 0, _MAX_GAIN))


class Mahony(_core.Mahony):
    """The explicit complementary filter of Mahony, Hamel and Pflimlin (2008).

    `kp` (1/s) corrects the orientation and `ki` (1/s²) the gyroscope's bias.
    """

    __module__ = "famcore.orientation"
    __slots__ = ()

    def __init__(self, rate: float, *, kp: float = 1.0, ki: float = 0.3) -> None:
        super().__init__(
            _as_rate(rate), as_number(kp, "kp", 0, _MAX_GAIN), as_number(ki, "ki", 0, _MAX_GAIN)
        )


class Adaptive(_core.Adaptive):
    """The filter to use. It learns the sensor's errors, and withstands jolts and magnets."""

    __module__ = "famcore.orientation"
    __slots__ = ()

    def __init__(self, rate: float) -> None:
        super().__init__(_as_rate(rate))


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
    rate = _as_rate(recording.rate)
    if not len(recording.acc):
        return np.empty((0, 4))
    steps_s = _steps_s(recording.time)
    quaternions = _core.smooth(rate, recording.acc, recording.gyr, recording.mag, steps_s)
    if quaternions is None:
        raise InputError("every sample is missing: NaN, out of range, or without acceleration")
    return quaternions


def _steps_s(time: Floats) -> Floats:
    steps_s = np.diff(time, prepend=time[0])
    if steps_s.min() < 0:
        raise InputError(
            f"time runs backward at sample {np.argmax(steps_s < 0):,}; "
            "sort the samples, or split the recording there"
        )
    return steps_s
