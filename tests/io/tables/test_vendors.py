import json
import zipfile

import numpy as np
import pytest

import famcore
from support import tables
from support.tables import (
    ACC,
    ACC_G,
    GYR,
    GYR_DEG,
    LINEAR,
    MAG,
    ROWS,
    TIME,
    UNIX_S,
    assert_rocking,
    sensor_logger,
    table,
    write,
)


@pytest.mark.parametrize("name", tables.EXPORTS)
def test_each_export_is_read_unaided(tmp_path, name):
    text, channels, start = tables.EXPORTS[name]
    recording = famcore.read(write(tmp_path, text))
    assert_rocking(recording, gyr="gyr" in channels, mag="mag" in channels)
    assert (recording.start and str(recording.start)) == start


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (tables.ACTILIFE_COUNTS, "a.csv", "activity counts"),
        (table(tables.GENEACTIV_TITLES, tables.stamps(), ACC_G, ACC, ACC, 1, 2), "a.csv", "epoch"),
        (table("PacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z", ROWS, "", ACC), "a.txt", "--rate"),
        (sensor_logger(LINEAR), "Accelerometer.csv", "gravity has been removed"),
        (sensor_logger(ACC), "Gravity.csv", "gravity alone"),
        (table("time,ax,ay,az,aT", TIME, LINEAR, 1), "a.csv", "gravity has been removed"),
    ],
    ids=["counts", "epochs", "no rate", "linear", "gravity", "toolbox"],
)
def test_exports_that_cannot_give_posture_are_refused(tmp_path, text, name, cause):
    with pytest.raises(famcore.InputError, match=cause):
        famcore.read(write(tmp_path, text, name))


def zipped(folder, files):
    with zipfile.ZipFile(folder / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return folder / "export.zip"


def test_an_android_export_uses_total_acceleration_and_calibrated_files(tmp_path):
    files = {
        "Accelerometer.csv": sensor_logger(LINEAR),
        "AccelerometerUncalibrated.csv": sensor_logger(1.05 * ACC),
        "Annotation.csv": "",
        "Gravity.csv": sensor_logger(ACC - LINEAR),
        "Gyroscope.csv": sensor_logger(GYR),
        "GyroscopeUncalibrated.csv": sensor_logger(GYR + 1),
        "Magnetometer.csv": sensor_logger(MAG),
        "Metadata.csv": "version,recording timezone,platform\n3,Asia/Tokyo,android\n",
        "Orientation.csv": table("time,seconds_elapsed,qx,qy,qz,qw", ROWS, TIME, ACC_G, 0),
        "TotalAcceleration.csv": sensor_logger(ACC),
        "__MACOSX/._Gravity.csv": "\0\5\26\7",
    }
    recording = famcore.read(zipped(tmp_path, files))
    assert_rocking(recording, gyr=True, mag=True)
    assert str(recording.start) == "2026-03-25 08:59:57+09:00"


@pytest.mark.parametrize(("standardised", "sign"), [("false", -1), ("true", 1)])
def test_an_ios_export_has_gravity_added_back_and_its_sign_put_right(tmp_path, standardised, sign):
    write(tmp_path, f"platform,standardisation\nios,{standardised}\n", "Metadata.csv")
    linear = write(tmp_path, sensor_logger(sign * LINEAR), "Accelerometer.csv")
    gravity = write(tmp_path, sensor_logger(sign * (ACC - LINEAR)), "Gravity.csv")
    assert_rocking(famcore.read(tmp_path))
    assert_rocking(famcore.read(gravity, linear))


def test_a_lone_sensor_logger_file_in_g_is_from_ios(tmp_path):
    path = write(tmp_path, sensor_logger(-ACC_G), "AccelerometerUncalibrated.csv")
    assert_rocking(famcore.read(path))


def test_a_pause_in_phyphox_is_a_gap(tmp_path):
    times = (
        '"event","experiment time","system time","system time text"\n'
        f'"START",0.0,{UNIX_S},"2026-03-25 00:59:57.000 UTC+01:00"\n'
        f'"PAUSE",2.99,{UNIX_S + 2.99},""\n"START",2.99,{UNIX_S + 62.99},""\n'
    )
    files = {"Accelerometer.csv": tables.PHYPHOX, "meta/time.csv": times}
    recording = famcore.read(zipped(tmp_path, files))
    np.testing.assert_allclose(recording.time, TIME + 60 * (TIME >= 3), atol=1e-5)
    assert str(recording.start) == "2026-03-25 00:59:57+01:00"


def test_x_imu_packets_are_timed_by_the_date_file(tmp_path):
    units = {"Gyroscope": "deg/s", "Accelerometer": "g", "Magnetometer": "G"}
    names = [f"{kind} {axis} ({unit})" for kind, unit in units.items() for axis in "XYZ"]
    text = table(",".join(["Packet number", *names]), 2 * ROWS, GYR_DEG, ACC_G, MAG / 100)
    path = write(tmp_path, text, "01_CalInertialAndMag.csv")
    with pytest.raises(famcore.InputError, match="--rate"):
        famcore.read(path)
    seconds = np.arange(30)
    header = "Packet number,Year,Month,Day,Hours,Minutes,Seconds"
    write(tmp_path, table(header, 100 * seconds, 2000, 1, 1, 0, 0, seconds), "01_DateTime.csv")
    assert_rocking(famcore.read(path), gyr=True, mag=True)


def test_empatica_rows_of_start_and_rate_are_not_samples(tmp_path):
    counts = np.rint(64 * ACC_G).astype(int)
    titles = f"{UNIX_S}.000000, {UNIX_S}.000000, {UNIX_S}.000000\n32.000000, 32.000000, 32.000000"
    recording = famcore.read(write(tmp_path, table(titles, counts), "ACC.csv"))
    np.testing.assert_allclose(recording.acc, counts / 64 * tables.G)
    assert (recording.rate, recording.start.timestamp()) == (32, UNIX_S)


def test_real_exports_give_their_first_sample_or_are_refused(recordings):
    expected = json.loads((recordings / "exports" / "expected.json").read_text(encoding="utf-8"))
    refused = []
    for name in (name for name in expected if name.endswith((".csv", ".txt"))):
        try:
            recording = famcore.read(recordings / "exports" / name)
        except famcore.InputError:
            refused.append(name.split("_")[0])
            continue
        assert len(recording.time) == expected[name]["rows"], name
        assert recording.rate == pytest.approx(expected[name]["rate_hz"], rel=0.02), name
        if recording.acc is not None:
            assert recording.acc[0] == pytest.approx(expected[name]["first_acc"], abs=1e-3), name
    assert sorted(refused) == ["actilife", "axivity", "phyphox", "sensorlogger", "xsens"]
