"""Streaming filters for motion signals.

A sample is a number or an array of channels, and `update_many` takes samples along the first axis.
A missing value (NaN, infinite, or beyond 1e100) never spoils later output.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from famcore import _checks, _sensors
from famcore._core import filters as _core
from famcore._errors import InputError

__all__ = [
    "Butterworth",
    "Complementary",
    "MedianMean",
    "PeakCounter",
    "WindowStats",
    "acc_angle",
    "dominant_frequency",
    "fit_complementary",
]

_MAX_WINDOW = 10_000_000
_MAX_VALUE = 1e100


def _as_whole(value: Any, name: str, high: int) -> int:
    number = _checks.as_number(value, name, 1, high)
    if not number.is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}")
    return int(number)


class Butterworth(_core.Butterworth):
    """A Butterworth filter of order 1 to 8, which starts settled at its first sample.

    It is causal by default. With `lookahead_s` it also runs backward over that much signal, which
    cancels the phase shift: the output is then `delay` samples late, and NaN until then.
    """

    __slots__ = ()

    def __init__(
        self,
        rate: float,
        cutoff_hz: float,
        *,
        order: int = 2,
        kind: Literal["lowpass", "highpass"] = "lowpass",
        lookahead_s: float = 0.0,
    ) -> None:
        rate = _checks.as_positive(rate, "rate")
        cutoff_hz = _checks.as_positive(cutoff_hz, "cutoff_hz")
        if not rate * 1e-6 <= cutoff_hz < rate / 2:
            raise InputError(
                f"cutoff_hz must be below half the rate, {rate / 2:g} Hz, and at least a "
                f"millionth of it, not {cutoff_hz:g}"
            )
        if not isinstance(kind, str) or kind not in ("lowpass", "highpass"):
            raise InputError(f"kind must be 'lowpass' or 'highpass', not {kind!r}")
        lookahead_s = _checks.as_number(lookahead_s, "lookahead_s", 0, _MAX_WINDOW / rate)
        delay = max(1, round(lookahead_s * rate)) if lookahead_s else 0
        super().__init__(rate, cutoff_hz, _as_whole(order, "order", 8), kind == "highpass", delay)

    def forward_backward(self, samples: ArrayLike) -> _checks.Floats:
        """Filter a whole signal with no phase shift or delay. The stream is left alone."""
        values = _checks.as_floats(samples, "samples")
        if values.ndim == 0:
            raise InputError("forward_backward() takes an array of samples, not one number")
        if len(values) == 0:
            return values.copy()
        # Point reflection carries the trend past each end, as in scipy.signal.sosfiltfilt.
        pad = min(3 * (self._design[2] + 1), len(values) - 1)
        with np.errstate(invalid="ignore", over="ignore"):
            head = 2 * values[0] - values[pad:0:-1]
            tail = 2 * values[-1] - values[-2 : -pad - 2 : -1]
        padded = np.concatenate([head, values, tail])
        for _ in ("forward", "backward"):
            padded = _core.Butterworth(*self._design, 0).update_many(padded)[::-1]
        return np.ascontiguousarray(padded[pad : pad + len(values)])


class MedianMean(_core.MedianMean):
    """The median of a sample, the mean of `half_width` before it, and the mean of as many after.

    It removes bursts and keeps edges. The output is `delay` samples late, and NaN until then.
    """

    __slots__ = ()

    def __init__(self, half_width: int = 4) -> None:
        super().__init__(_as_whole(half_width, "half_width", 32))


class Complementary(_core.Complementary):
    """Fuses an accelerometer's angle, in degrees, with the gyroscope's rate about the same axis.

    angle = gyr_weight × (angle + gyr / rate) + (1 − gyr_weight) × the accelerometer's angle
    """

    __slots__ = ()

    def __init__(self, rate: float, gyr_weight: float = 0.98) -> None:
        super().__init__(
            _checks.as_positive(rate, "rate"), _checks.as_number(gyr_weight, "gyr_weight", 0, 1)
        )


class WindowStats(_core.WindowStats):
    """The `mean`, `deviation`, `minimum` and `maximum` of the last `size` samples.

    The deviation is the population's. Missing samples take up room but are left out.
    """

    __slots__ = ()

    def __init__(self, size: int) -> None:
        super().__init__(_as_whole(size, "size", _MAX_WINDOW))


class PeakCounter(_core.PeakCounter):
    """Counts the peaks that stand at least `prominence` above the troughs on both sides.

    A peak counts once the signal has fallen that far from it.
    """

    __slots__ = ()

    def __init__(self, prominence: float) -> None:
        super().__init__(_checks.as_positive(prominence, "prominence"))


def acc_angle(acc: ArrayLike, axis: str = "+z") -> Any:
    """The angle of a sensor axis above the horizontal, in degrees from −90 to 90.

    `acc` is (3,), which gives a number, or (..., 3), which gives an array. Missing gives NaN.
    """
    values = _checks.as_floats(acc, "acc")
    if values.shape[-1:] != (3,):
        raise InputError(f"acc must have x, y and z along its last axis, not shape {values.shape}")
    sign, letter = tuple(_sensors.parse_axis(axis, "axis") or "+z")
    angles_deg = _core.acc_angles(values.reshape(-1, 3), "xyz".index(letter))
    if sign == "-":
        angles_deg *= -1
    return float(angles_deg[0]) if values.ndim == 1 else angles_deg.reshape(values.shape[:-1])


def dominant_frequency(
    samples: ArrayLike, rate: float, *, low_hz: float = 0.0, high_hz: float | None = None
) -> float:
    """The frequency of the highest spectral peak from `low_hz` to `high_hz`; NaN if none."""
    values = _checks.as_floats(samples, "samples")
    if values.ndim != 1:
        raise InputError(f"samples must be one channel, of shape (N,), not {values.shape}")
    rate = _checks.as_positive(rate, "rate")
    low_hz = _checks.as_number(low_hz, "low_hz", 0, rate / 2)
    high_hz = rate if high_hz is None else _checks.as_number(high_hz, "high_hz", low_hz)
    return _core.dominant_frequency(values, rate, low_hz, high_hz)


def fit_complementary(
    angle_deg: ArrayLike, gyr: ArrayLike, reference_deg: ArrayLike, rate: float
) -> float:
    """The `gyr_weight` with which Complementary follows `reference_deg` most closely.

    Differential evolution minimises the mean squared error over the samples that are not missing.
    """
    from scipy.optimize import differential_evolution

    angles, rates = _checks.as_floats(angle_deg, "angle_deg"), _checks.as_floats(gyr, "gyr")
    reference = _checks.as_floats(reference_deg, "reference_deg")
    unfused = Complementary(rate, 0).update_many(angles, rates)
    if reference.shape != unfused.shape:
        raise InputError(f"reference_deg must have shape {unfused.shape}, not {reference.shape}")
    known = np.isfinite(unfused) & (np.abs(reference) <= _MAX_VALUE)
    if known.sum() < 2:
        raise InputError("fitting needs at least two samples with an angle, a rate and a reference")

    # Useful weights crowd towards 1, so the search is over the decades of 1 − weight.
    def mean_square(decades: _checks.Floats) -> float:
        fused = Complementary(rate, 1 - 10 ** decades[0]).update_many(angles, rates)
        return float(np.mean(((fused[known] - reference[known] + 180) % 360 - 180) ** 2))

    best = differential_evolution(mean_square, [(-6, 0)], seed=0, tol=1e-4)
    return float(1 - 10 ** best.x[0])
