"""A sensor's orientation, from its accelerometer, gyroscope and optional magnetometer.

Quaternions are w, x, y, z, and turn sensor vectors into east-north-up.
"""

from famcore.orientation._estimate import estimate
from famcore.orientation._filters import Adaptive, Madgwick, Mahony
from famcore.orientation._frames import as_rotation
from famcore.orientation._magnetometer import MagCalibration, calibrate_mag

__all__ = [
    "Adaptive",
    "Madgwick",
    "MagCalibration",
    "Mahony",
    "as_rotation",
    "calibrate_mag",
    "estimate",
]
