"""Names, units and sensors of home-made tables."""

import numpy as np
import pandas as pd
import pytest

import famcore
from support.tables import (
    ACC,
    ACC_G,
    GYR,
    GYR_DEG,
    LINEAR,
    TIME,
    assert_rocking,
    stamps,
    table,
    write,
)

IMU = "t,ax,ay,az,gx,gy,gz"


@pytest.mark.parametrize("gyr", [GYR, GYR_DEG], ids=["rad", "deg"])
@pytest.mark.parametrize(
    ("acc_name", "gyr_name", "acc"),
    [
        ("a{}", "g{}", ACC_G),
        ("Acc{}", "Gyro{}", ACC),
        ("{}_accel", "{}_gyro", 1000 * ACC_G),
        ("imu.linear_acceleration.{}", "imu.angular_velocity.{}", ACC),
        ("Beschleunigung {} [m/s²]", "Drehrate {}", ACC),
    ],
)
def test_names_and_unstated_units(tmp_path, acc_name, gyr_name, acc, gyr):
    names = [name.format(axis) for name in (acc_name, gyr_name) for axis in "xyz"]
    text = table(",".join(["t", *names]), TIME, acc, gyr)
    assert_rocking(famcore.read(write(tmp_path, text)), gyr=True)


SPIN = np.tile([0.0, 0.0, 3.1], (len(TIME), 1))
UNSETTLED = {
    "counts.*--acc-unit": (table("t,ax,ay,az", TIME, np.rint(1024 * ACC_G)), "acc_unit", "1024/g"),
    "volts": (table("t,ax (V),ay (V),az (V)", TIME, ACC_G), "acc_unit", "1/g"),
    "should be in g": (table("t,ax (g),ay (g),az (g)", TIME, ACC), "acc_unit", "m/s2"),
    "--gyr-unit": (table(IMU, TIME, ACC, 131 * GYR_DEG), "gyr_unit", "131/dps"),
    "--rate": (table("x,y,z", ACC), "rate", 50),
    "--columns": (table("t,a,b,c", TIME, ACC), "columns", {"acc": ["A", "b", 4]}),
}


@pytest.mark.parametrize("message", UNSETTLED)
def test_the_option_that_an_error_names_settles_it(tmp_path, message):
    text, option, value = UNSETTLED[message]
    with pytest.raises(famcore.InputError, match=message):
        famcore.read(write(tmp_path, text))
    recording = famcore.read(write(tmp_path, text), **{option: value})
    assert_rocking(recording, gyr=option == "gyr_unit")


def test_a_turn_about_the_vertical_does_not_reveal_the_gyroscope_unit(tmp_path):
    with pytest.raises(famcore.InputError, match="--gyr-unit"):
        famcore.read(write(tmp_path, table(IMU, TIME, 0.0, 0.0, 9.8, SPIN)))


def test_movement_that_averages_one_is_not_taken_for_gravity_in_g(tmp_path):
    path = write(tmp_path, table("t,ax,ay,az", TIME, LINEAR))
    with pytest.raises(famcore.InputError, match="gravity has been removed"):
        famcore.read(path)
    recording = famcore.read(path, acc_unit="m/s^2", gravity_check=False)
    np.testing.assert_allclose(recording.acc, LINEAR, atol=1e-6)


def test_a_doubtful_given_unit_is_used_with_a_warning(tmp_path):
    with pytest.warns(famcore.DataWarning, match="gravity measures 0.1 g"):
        recording = famcore.read(write(tmp_path, table("t,x,y,z", TIME, ACC_G)), acc_unit="m/s^2")
    np.testing.assert_allclose(recording.acc, ACC_G, atol=1e-6)


def test_a_stated_gyroscope_unit_that_cannot_be_true_is_reported(tmp_path):
    with pytest.warns(famcore.DataWarning, match="reach 69 rad/s"):
        famcore.read(write(tmp_path, table("t,x (rad/s),y (rad/s),z (rad/s)", TIME, GYR_DEG)))


def test_walking_reveals_a_real_gyroscope_s_unit(recordings):
    for name in ("ipolgait", "hapt"):
        stored = np.load(min(recordings.rglob(f"{name}/*.npz")))
        acc, gyr = (next(stored[k] for k in stored if k.endswith(end)) for end in ("_acc", "_gyr"))
        for scale in (1, 180 / np.pi):
            data = pd.DataFrame(np.c_[acc, scale * gyr], columns=IMU.split(",")[1:])
            recording = famcore.read(data, rate=float(stored["rate"]))
            np.testing.assert_allclose(recording.gyr, gyr, atol=1e-4)


def test_a_missing_axis_is_reported(tmp_path):
    text = table("t,acc_x,acc_y,acc_z,gyr_x,gyr_y", TIME, ACC, GYR[:, :2])
    with pytest.warns(famcore.DataWarning, match="third axis"):
        assert_rocking(famcore.read(write(tmp_path, text)))


def test_an_empty_axis_is_reported(tmp_path):
    text = table("t,ax,ay,az,mx,my,mz", TIME, ACC, 20.0, 30.0, "")
    with pytest.warns(famcore.DataWarning, match="'mz' has no values"):
        assert np.isnan(famcore.read(write(tmp_path, text)).mag[:, 2]).all()


def stacked(header, *parts):
    rows = (table("", *columns).splitlines() for columns in parts)
    return "\n".join([header, *(line for lines in zip(*rows, strict=True) for line in lines), ""])


@pytest.mark.parametrize(
    "text",
    [
        table("t,Back X,Back Y,Back Z,RThighAccX,RThighAccY,RThighAccZ", TIME, -ACC_G, ACC),
        table(",back,,,right thigh,,\nt,x,y,z,x,y,z", TIME, -ACC, ACC),
        table("t,x (back),y (back),z (back),x (r thigh),y (r thigh),z (r thigh)", TIME, -ACC, ACC),
        stacked("t,site,x,y,z", (TIME, "back", -ACC), (TIME, "right_thigh", ACC)),
    ],
    ids=["names", "groups", "brackets", "rows"],
)
def test_several_sensors_in_one_table(tmp_path, text):
    path = write(tmp_path, text)
    with pytest.raises(famcore.InputError, match=r"back, right_thigh.*sensor="):
        famcore.read(path)
    assert_rocking(famcore.read(path, sensor="right_thigh"))
    np.testing.assert_allclose(famcore.read(path, sensor="back").acc, -ACC, atol=1e-4)


@pytest.mark.parametrize("columns", [{"acc": [2, 3, 4]}, {"time": 2}])
@pytest.mark.parametrize(("first", "second"), [("back", "thigh"), ("1", "2")])
def test_the_column_of_sensors_cannot_be_named_as_data(tmp_path, columns, first, second):
    path = write(tmp_path, stacked("t,sensor,x,y,z", (TIME, first, -ACC), (TIME, second, ACC)))
    with pytest.raises(famcore.InputError, match=r"column 2 says which sensor|'back' is no time"):
        famcore.read(path, columns=columns)


@pytest.mark.parametrize(
    "text",
    [
        stacked("t,type,x,y,z", (TIME, "ACC", ACC), (TIME, "GYRO", GYR_DEG)),
        stacked("t,ax,ay,az,gx (dps),gy (dps),gz (dps)", (TIME, ACC, ",,"), (TIME, ",,", GYR_DEG)),
        table("acc_time,ax,ay,az,gyro_time_ms,gx,gy,gz", TIME, ACC, 1000 * TIME, GYR),
    ],
    ids=["typed rows", "empty cells", "two clocks"],
)
def test_channels_with_rows_or_times_of_their_own(tmp_path, text):
    assert_rocking(famcore.read(write(tmp_path, text)), gyr=True)


def frame():
    index = pd.DatetimeIndex(stamps()).tz_localize("Europe/Oslo")
    return pd.DataFrame(np.c_[ACC_G, GYR], index, IMU.split(",")[1:]).assign(note="walk")


def test_dataframes_and_parquet_keep_their_zone(tmp_path):
    frame().rename_axis("time").to_parquet(tmp_path / "a.parquet")
    for source in (frame(), frame().reset_index(), tmp_path / "a.parquet"):
        recording = famcore.read(source)
        assert_rocking(recording, gyr=True)
        assert str(recording.start) == "2026-03-24 23:59:57+01:00"


def test_a_dataframe_of_elapsed_time_or_of_none():
    assert_rocking(famcore.read(frame().set_axis(pd.to_timedelta(TIME, "s"))), gyr=True)
    assert_rocking(famcore.read(pd.DataFrame(ACC), rate=50))


def test_a_cut_parquet_file_is_refused(tmp_path):
    with pytest.raises(famcore.InputError, match="cut short"):
        famcore.read(write(tmp_path, frame().to_parquet()[:-20], "a.parquet"))
