"""From the path of a rigid body to what a sensor fixed to it reads."""

from dataclasses import dataclass, fields
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from famcore._checks import GRAVITY_M_S2, Floats, as_floats, as_number, as_positive, as_vectors
from famcore._errors import InputError
from famcore._recording import Recording
from famcore.orientation import as_rotation

_EARTH_FIELD_UT = np.array([0.0, 20.0, -44.0])  # east, north, up, at middle northern latitudes


@dataclass(frozen=True, kw_only=True)
class SensorErrors:
    """A sensor's faults. The defaults are those of a consumer MEMS part.

    Noise is the standard deviation of each sample. Each axis draws one constant bias, with the
    standard deviation given. Acceleration clips at `acc_range_g`.
    """

    __module__ = "famcore.simulate"

    acc_noise_m_s2: float = 0.02
    acc_bias_m_s2: float = 0.03
    acc_range_g: float = 16.0
    gyr_noise_rad_s: float = 0.002
    gyr_bias_rad_s: float = 0.005
    mag_noise_ut: float = 0.3

    def __post_init__(self) -> None:
        for field in fields(self):
            as_number(getattr(self, field.name), field.name, low=0)
        as_positive(self.acc_range_g, "acc_range_g")


TYPICAL_ERRORS = SensorErrors()


def sensor(
    rate: float,
    quaternions: ArrayLike,
    position: ArrayLike | None = None,
    *,
    errors: SensorErrors | None = TYPICAL_ERRORS,
    seed: int = 0,
) -> Recording:
    """What a nine-axis sensor reads as it follows a smooth path.

    `quaternions` are (N, 4): w, x, y, z, turning sensor vectors into east-north-up. `position` is
    (N, 3), in metres; without it the sensor turns on the spot. `errors=None` is a perfect sensor.
    """
    rate = as_positive(rate, "rate")
    turns = as_floats(quaternions, "quaternions")
    if turns.ndim != 2 or turns.shape[1] != 4 or len(turns) < 3:
        raise InputError(f"quaternions must have shape (N, 4) with N >= 3, not {turns.shape}")
    orientation = as_rotation(turns)
    path = np.zeros((len(turns), 3)) if position is None else position
    path = as_vectors(path, "position", len(turns))
    if not np.isfinite(path).all():
        raise InputError("position must be finite")

    random = generator(seed)
    acc, gyr = inertial_signals(rate, orientation, path, errors, random)
    mag = orientation.apply(_EARTH_FIELD_UT, inverse=True)
    if errors:
        mag += random.normal(0, errors.mag_noise_ut, mag.shape)
    return Recording(rate, acc, gyr, mag)


def generator(seed: int) -> np.random.Generator:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}")
    return np.random.default_rng(seed)


def compose(first: Rotation, *rest: Rotation) -> Rotation:
    """The product of rotations. SciPy's own `*` would take most of a simulation's time."""
    x, y, z, w = first.as_quat().T
    for rotation in rest:
        i, j, k, r = rotation.as_quat().T
        x, y, z, w = (
            w * i + x * r + y * k - z * j,
            w * j + y * r + z * i - x * k,
            w * k + z * r + x * j - y * i,
            w * r - x * i - y * j - z * k,
        )
    return Rotation.from_quat(np.column_stack([x, y, z, w]))


def inertial_signals(
    rate: float,
    orientation: Rotation,
    position: Floats,
    errors: SensorErrors | None,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Acceleration and angular rate by central differences.

    These average over a sample either side, so the bandwidth follows the rate as in a real sensor.
    """
    if not (errors is None or isinstance(errors, SensorErrors)):
        raise InputError(f"errors must be a SensorErrors or None, not {errors!r}")
    force = _repeat_ends(np.diff(position, 2, axis=0)) * rate**2
    force[:, 2] += GRAVITY_M_S2
    acc = orientation.apply(force, inverse=True)
    turned = _repeat_ends(compose(orientation[:-1].inv(), orientation[1:]).as_rotvec())
    gyr = (turned[:-1] + turned[1:]) * (rate / 2)
    if errors:
        acc += random.normal(
            random.normal(0, errors.acc_bias_m_s2, 3), errors.acc_noise_m_s2, acc.shape
        )
        gyr += random.normal(
            random.normal(0, errors.gyr_bias_rad_s, 3), errors.gyr_noise_rad_s, gyr.shape
        )
        limit = errors.acc_range_g * GRAVITY_M_S2
        np.clip(acc, -limit, limit, out=acc)
    return acc, gyr


def _repeat_ends(rows: Floats) -> Floats:
    return np.concatenate([rows[:1], rows, rows[-1:]])
