"""Hands quaternions to SciPy, for Euler angles, matrices and other frames."""

from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from famcore._checks import as_floats
from famcore._errors import InputError

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

_ENU_TO_NED = [[0, 1, 0], [1, 0, 0], [0, 0, -1]]


def as_rotation(quaternions: ArrayLike, *, frame: Literal["enu", "ned"] = "enu") -> "Rotation":
    """A SciPy Rotation that turns sensor vectors into east-north-up or north-east-down."""
    from scipy.spatial.transform import Rotation

    if not isinstance(frame, str) or frame not in ("enu", "ned"):
        raise InputError(f"frame must be 'enu' or 'ned', not {frame!r}")
    array = as_floats(quaternions, "quaternions")
    if array.ndim not in (1, 2) or array.shape[-1] != 4:
        raise InputError(f"quaternions must have shape (4,) or (N, 4), not {array.shape}")
    largest = np.abs(array).max(axis=-1, keepdims=True)
    if not (np.isfinite(largest).all() and largest.all()):
        raise InputError("a quaternion is all zero, NaN or infinite; leave those rows out")
    rotation = Rotation.from_quat(array / largest, scalar_first=True)
    return Rotation.from_matrix(_ENU_TO_NED) * rotation if frame == "ned" else rotation
