"""One sensor in several files, and famcore inspect."""

import numpy as np
import pytest

import famcore
from support.tables import (
    ACC,
    EXPORTS,
    GYR,
    GYR_DEG,
    TIME,
    assert_rocking,
    stamps,
    table,
    write,
)


def test_a_gyroscope_file_takes_its_unit_from_the_accelerometer_file(tmp_path):
    acc = write(tmp_path, table("t,x,y,z", TIME, ACC), "acc.csv")
    gyr = write(tmp_path, table("t,x,y,z", TIME, GYR), "gyro.csv")
    assert_rocking(famcore.read(gyr, acc), gyr=True)
    with pytest.raises(famcore.InputError, match="--gyr-unit"):
        famcore.read(gyr)


def test_a_faster_file_is_aligned_by_date_and_does_not_alias(tmp_path):
    time = np.arange(-200, 1000) / 200 + 0.001
    gyr = (np.sin(time) + np.sin(2 * np.pi * 50 * time + 1))[:, np.newaxis] * np.ones(3)
    header = "time,x (rad/s),y (rad/s),z (rad/s)"
    recording = famcore.read(
        write(tmp_path, table("time,x,y,z", stamps(), ACC), "a.csv"),
        write(tmp_path, table(header, stamps(time=time), gyr), "b.csv"),
    )
    np.testing.assert_allclose(recording.gyr[:240, 0], np.sin(TIME[:240]), atol=0.02)
    assert np.isnan(recording.gyr[255:]).all()


def part(folder, rows, name):
    return write(folder, table("time,x,y,z", stamps()[rows], ACC[rows]), name)


def test_consecutive_files_are_joined_in_order(tmp_path):
    early = part(tmp_path, slice(150), "b.csv")
    assert_rocking(famcore.read(part(tmp_path, slice(150, None), "a.csv"), early))
    with pytest.warns(famcore.DataWarning, match="overlaps"):
        assert_rocking(famcore.read(early, part(tmp_path, slice(140, None), "c.csv")))
    with pytest.raises(famcore.InputError, match="from the same moment"):
        famcore.read(early, early)


def test_files_of_different_recordings_are_refused(tmp_path):
    acc = write(tmp_path, table("t,ax,ay,az", TIME, ACC), "a.csv")
    gyr = write(tmp_path, table("t,x (dps),y (dps),z (dps)", TIME + 100, GYR_DEG), "b.csv")
    with pytest.raises(famcore.InputError, match="do not overlap"):
        famcore.read(acc, gyr)


@pytest.mark.parametrize(("file", "cause"), [("nowhere.csv", "no such file"), (ACC, "DataFrame")])
def test_what_is_not_a_file_is_refused(file, cause):
    with pytest.raises(famcore.InputError, match=cause):
        famcore.read(file)


def test_inspect_shows_rates_gaps_and_guesses(tmp_path, cli):
    times = stamps(time=TIME + 90 * (TIME >= 2))
    path = write(tmp_path, table("Sample rate: 52 Hz\ntime,ax,ay,az,gx,gy,gz", times, ACC, GYR_DEG))
    status, out, _ = cli("inspect", path)
    assert status == 0
    for fact in (
        "acc (m/s^2), gyr (deg/s)",
        "50 Hz measured, 52 Hz stated",
        "2026-03-24 23:59:57.000 (the device's clock",
        "1 min 36 s, 300 samples",
        "1 min 30 s after 2026-03-24 23:59:58.980",
        "angular rate in deg/s, by the turning of gravity",
    ):
        assert fact in out


def test_inspect_carries_on_past_a_bad_file_and_says_which_accelerometer(tmp_path, cli):
    good = write(tmp_path, EXPORTS["Shimmer"][0].replace("S1", "\x1bc"))
    status, out, err = cli("inspect", write(tmp_path, "", "empty.csv"), good)
    assert (status, "empty.csv: the file is empty" in err) == (2, True)
    assert "Accel_WR_Z_CAL (m/(s^2))' were chosen over" in out
    assert "\x1b" not in out


def test_inspect_tells_idle_sleep_from_lost_data(recordings, cli):
    out = cli("inspect", recordings / "exports" / "actigraph_link_idle_sleep.gt3x").out
    assert "33,000 samples" in out
    assert "lay still and stored nothing" in out
