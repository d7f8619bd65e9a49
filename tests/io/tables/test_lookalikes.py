"""Tables whose numbers could pass for something that they are not."""

import numpy as np
import pytest

import famcore
from support.tables import ACC, ACC_G, GYR_DEG, LINEAR, MAG, TIME, assert_rocking, table, write

# With gravity taken out, a slow sway that averages about 1 m/s², and so looks like 1 g.
SWAY = np.outer(2.2 * np.sin(TIME / 4) + 0.1, [1, 0, 0]) + 0.02 * LINEAR


def read(folder, header, *columns, **options):
    return famcore.read(write(folder, table(header, *columns)), **options)


def in_turn(first, second):
    return np.stack([first, second], axis=1).reshape(-1, *np.shape(first)[1:])


def test_movement_that_averages_one_is_not_gravity_in_g(tmp_path):
    with pytest.raises(famcore.InputError, match=r"gravity has (not )?been removed"):
        read(tmp_path, "t,acc_x,acc_y,acc_z", TIME, SWAY)


def test_a_stated_unit_does_not_hide_rest_at_zero(tmp_path):
    acc = np.where(TIME[:, None] < 2, 0.01 * LINEAR, ACC_G + LINEAR)
    with pytest.raises(famcore.InputError, match="gravity has been removed"):
        read(tmp_path, "t,acc_x (g),acc_y (g),acc_z (g)", TIME, acc)


@pytest.mark.parametrize("values", [0.2 * ACC_G + 0.9, 21.33 * ACC_G], ids=["volts", "counts"])
def test_other_scales_near_gravity_need_their_unit(tmp_path, values):
    with pytest.raises(famcore.InputError, match="--acc-unit"):
        read(tmp_path, "t,acc_x,acc_y,acc_z", TIME, values)


def test_sensors_that_take_turns_are_never_one(tmp_path):
    times, acc, header = np.repeat(TIME, 2), in_turn(ACC, -ACC), "t,board,x,y,z"
    names = np.tile(["top", "low"], len(TIME))
    assert_rocking(read(tmp_path, header, times, names, acc, sensor="top"))
    with pytest.raises(famcore.InputError, match="alternate between sensors"):
        read(tmp_path, header, times, np.tile([7, 3], len(TIME)), acc)


def test_a_magnetometer_with_no_header_is_no_gyroscope(tmp_path):
    with pytest.raises(famcore.InputError, match="not angular rate"):
        read(tmp_path, "", TIME, ACC, MAG - 10)


def test_a_gyroscope_with_no_axes_is_told_of(tmp_path):
    with pytest.warns(famcore.DataWarning, match="gyr=X,Y,Z"):
        read(tmp_path, "t,ax,ay,az,gyro_roll,gyro_pitch,gyro_yaw", TIME, ACC, GYR_DEG)


def test_a_word_before_the_header_shifts_no_column(tmp_path):
    assert_rocking(read(tmp_path, ";Headers, time,Ax,Ay,Az,T", TIME, ACC, 21.5))


def test_acceleration_named_in_another_language_keeps_its_gyroscope(tmp_path):
    header = "tid,aks_x,aks_y,aks_z,gyro_x,gyro_y,gyro_z"
    assert_rocking(read(tmp_path, header, TIME, ACC, GYR_DEG), gyr=True)
