"""The three streaming filters."""

from famcore._checks import as_number
from famcore._core import orientation as _core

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

    def __init__(self, rate: float, *, kp: float = 0.5, ki: float = 0.003) -> None:
        super().__init__(
            _as_rate(rate), as_number(kp, "kp", 0, _MAX_GAIN), as_number(ki, "ki", 0, _MAX_GAIN)
        )


class Adaptive(_core.Adaptive):
    """The filter to use. It learns the sensor's errors, and withstands jolts and magnets."""

    __module__ = "famcore.orientation"
    __slots__ = ()

    def __init__(self, rate: float) -> None:
        super().__init__(_as_rate(rate))
