"""The notifications of TI's SensorTags. Each function gives None for one that holds no sample."""

import math

import numpy as np

from famcore._checks import GRAVITY_M_S2, Floats
from famcore._live.devices.device import axis_map

_RAD_S_PER_COUNT = math.radians(500 / 65536)
_M_S2_PER_WIDE_COUNT = GRAVITY_M_S2 / 4096
_CC2650_MAG = 0.15 * axis_map("+y+x-z")
_CC2541_MAG = 0.1 * axis_map("-x-y+z")


def _counts(payload: bytes, count: int, kind: str) -> Floats | None:
    """The firmware sends zeros after a change of settings, and 0xFF after a fault."""
    if len(payload) != count * np.dtype(kind).itemsize or set(payload) in ({0}, {0xFF}):
        return None
    return np.frombuffer(payload, kind).astype(np.float64)


def cc2650_movement(payload: bytes) -> Floats | None:
    """Acceleration, angular rate and magnetic field, at a range of 8 g."""
    if (counts := _counts(payload, 9, "<i2")) is None or not counts[3:6].any():
        return None
    mag = counts[6:] @ _CC2650_MAG if counts[6:].any() else np.full(3, np.nan)
    return np.concatenate([counts[3:6] * _M_S2_PER_WIDE_COUNT, counts[:3] * _RAD_S_PER_COUNT, mag])


def cc2541_acceleration_counts(payload: bytes) -> Floats | None:
    return _counts(payload, 3, ">i2" if len(payload) == 6 else "i1")


def cc2541_counts_per_g(payload_bytes: int, counts: Floats) -> float:
    """Firmware versions differ by a factor of four, which gravity tells apart."""
    if payload_bytes == 6:
        return 4096
    return 64 if np.median(np.linalg.norm(counts, axis=1)) > 32 else 16


def cc2541_angular_rate(payload: bytes) -> Floats | None:
    """In the chip's own axes."""
    counts = _counts(payload, 3, "<i2")
    return None if counts is None else counts * _RAD_S_PER_COUNT


def cc2541_magnetic_field(payload: bytes) -> Floats | None:
    counts = _counts(payload, 3, "<i2")
    return None if counts is None else counts @ _CC2541_MAG
