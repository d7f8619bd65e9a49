import numpy as np
import pytest

from famcore import InputError
from famcore.orientation import Adaptive, as_rotation


def test_a_level_sensor_facing_north():
    quaternion = Adaptive(50).update([0, 0, 9.81], [0, 0, 0], [20, 0, -44])
    yaw_pitch_roll = as_rotation(quaternion).as_euler("ZYX", degrees=True)
    np.testing.assert_allclose(yaw_pitch_roll, [90, 0, 0], atol=1e-9)
    matrix = as_rotation(quaternion, frame="ned").as_matrix()
    np.testing.assert_allclose(matrix, np.diag([1, -1, -1]), atol=1e-9)


def test_north_east_down_gives_a_compass_heading():
    """The sensor's x points east and 30° up, and its z down."""
    acc = 9.81 * np.array([0.5, 0, -np.sqrt(0.75)])
    mag = [0, -20, 0] - 44 * acc / 9.81
    quaternions = Adaptive(50).update_many([acc], [[0, 0, 0]], [mag])
    angles = as_rotation(quaternions, frame="ned").as_euler("ZYX", degrees=True)
    np.testing.assert_allclose(angles, [[90, 30, 0]], atol=1e-9)


@pytest.mark.parametrize(
    ("quaternions", "frame", "cause"),
    [([1, 0, 0], "enu", "shape"), ([0] * 4, "enu", "all zero"), ([1] * 4, "nwu", "frame must")],
)
def test_names_what_is_wrong(quaternions, frame, cause):
    with pytest.raises(InputError, match=cause):
        as_rotation(quaternions, frame=frame)
