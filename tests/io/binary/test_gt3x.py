import gc
import gzip
import json
import tempfile
import zipfile
from datetime import timedelta, timezone

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import famcore
from famcore import DataWarning, InputError, Sensor, analyze
from famcore._io.binary import content, open_binary
from support.device_files import (
    START,
    G,
    gt3x_activity,
    gt3x_parameters,
    gt3x_payload,
    gt3x_record,
    write_gt3x,
)
from support.sources import load, signal

ACC = signal(500)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "any name"


def with_log(path, *records, **options):
    return load(write_gt3x(path, members={"log.bin": b"".join(records)}, **options))


def seconds(first, count):
    return b"".join(gt3x_activity(ACC[: 50 * count], 50, first))


def asleep(second):
    return gt3x_record(3, second, b"\x08")


def awake(second):
    return gt3x_record(3, second, b"\x09")


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize(("kind", "rate"), [(0, 30), (0, 25), (26, 100), (27, 32)])
def test_values_and_times(path, kind, rate, compression):
    read = with_log(path, *gt3x_activity(ACC, rate, kind=kind), rate=rate, compression=compression)
    assert_allclose(read.acc, ACC, atol=G / 500)
    assert_allclose(read.time, np.arange(500) / rate)
    assert read.source.start == START.replace(tzinfo=timezone(timedelta(hours=-3.5)))
    assert not read.problems


def test_the_worked_example_of_the_specification(path):
    packed = bytes.fromhex("00 60 08 EB D0 07 00 9E BF 00 70 08 EB F0")
    info = {"Serial Number": "NEO1", "Acceleration Scale": None, "TimeZone": None}
    for members in ({"log.bin": gt3x_record(0, 0, packed)}, {"activity.bin": packed}):
        read = load(write_gt3x(path, members=members, info=info))
        assert_allclose(read.acc * 341 / G, [[8, 6, -323], [9, 7, -321], [8, 7, -321]])
        assert read.source.start == START


def test_the_older_layout_over_many_pieces(path, monkeypatch):
    monkeypatch.setattr(content, "PIECE_BYTES", 301)
    read = load(write_gt3x(path, members={"activity.bin": gt3x_payload(ACC, 0)}))
    assert_allclose(read.acc, ACC, atol=G / 500)
    assert_allclose(read.time, np.arange(500) / 50)


def test_the_logged_scale_comes_first_and_none_is_refused(path):
    read = with_log(path, gt3x_parameters(50), seconds(0, 10), info={"Acceleration Scale": "341,0"})
    assert_allclose(read.acc, ACC, atol=G / 500)
    with pytest.raises(InputError, match="scale"):
        with_log(path, seconds(0, 1), info={"Acceleration Scale": None, "Serial Number": "NEW1"})


def test_the_turned_axes_of_one_firmware(path):
    read = with_log(path, seconds(0, 10), info={"Serial Number": "MOS2", "Firmware": "1.6.0"})
    assert_allclose(read.acc, ACC[:, [1, 0, 2]] * [1, -1, 1], atol=G / 500)


def test_factory_calibration(path):
    factory = {"isCalibrated": False, "calibrationMethod": 2}
    factory |= {f"sensitivity{axes}_50": 0 for axes in ("XY", "XZ", "YZ")}
    factory |= {f"sensitivity{axis * 2}_50": 24_000 for axis in "XYZ"}
    factory |= {f"offset{axis}_50": 10 for axis in "XYZ"}
    members = {"log.bin": seconds(0, 10), "calibration.json": json.dumps(factory)}
    read = load(write_gt3x(path, members=members))
    assert_allclose(read.acc, (ACC * 256 - 10 * G) / 240, atol=G / 450)
    members["calibration.json"] = json.dumps({"calibrationMethod": 2})
    assert_allclose(load(write_gt3x(path, members=members)).acc, ACC, atol=G / 500)
    members["calibration.json"] = json.dumps(factory | {"calibrationMethod": 7})
    with pytest.raises(InputError, match="uncalibrated"):
        load(write_gt3x(path, members=members))


@pytest.mark.parametrize(
    ("between", "idle", "lost"),
    [
        ([asleep(11), awake(100)], [(10, 100)], False),
        ([asleep(50), awake(100)], [(50, 100)], True),
        ([asleep(10), awake(40)], [(10, 40)], True),
        ([asleep(10), gt3x_record(26, 60, b"\x5a")], [(10, 60)], False),
        ([asleep(10), gt3x_record(2, 30, b"ab"), b"damage", awake(100)], [(10, 30)], True),
        ([gt3x_record(0, 10, b"\x5a")], [], False),
        ([], [], True),
    ],
)
@pytest.mark.parametrize("piece_bytes", [100, 1 << 19])
def test_only_sleep_is_idle(path, monkeypatch, between, idle, lost, piece_bytes):
    monkeypatch.setattr(content, "PIECE_BYTES", piece_bytes)
    # The padding makes the scan reach these records while pieces are still coming.
    read = with_log(path, seconds(0, 10), *between, seconds(100, 10), bytes(70_000))
    assert len(read.time) == 1000
    assert (read.idle, "missing" in read.problems) == (idle, lost)


def test_analyze_takes_sleep_as_stillness_and_a_hole_as_no_data(path):
    lying = gt3x_payload(np.tile([0, 0, G], (50, 1)), 26)
    before, after = ([gt3x_record(26, at + s, lying) for s in range(10)] for at in (0, 100))
    waist = Sensor("waist", up="+y", forward="+z")
    with_log(path, *before, asleep(10), awake(100), *after)
    assert analyze({waist: path}).summary()["seconds"]["lying"] == 110
    with_log(path, *before, *after)
    with pytest.warns(DataWarning):
        assert analyze({waist: path}).summary()["seconds"]["no_data"] == 90


def test_unlogged_sleep_and_sleep_at_the_end(path):
    read = with_log(
        path,
        gt3x_parameters(50, may_sleep=True),
        *(seconds(0, 10), seconds(50, 10), asleep(60), gt3x_record(2, 300, b"ab")),
    )
    assert read.idle == [(10, 50), (60, 300)]


@pytest.mark.parametrize("at", [0, 1, 3, 6, 7, 100, 308])
def test_a_damaged_record_is_a_gap(path, at):
    whole = load(write_gt3x(path, ACC))
    data = bytearray(path.read_bytes())
    data[data.index(gt3x_activity(ACC, 50)[4]) + at] ^= 0x02
    path.write_bytes(data)
    read, kept = load(path), np.arange(500) // 50 != 4
    assert_array_equal(read.acc, whole.acc[kept])
    assert_array_equal(read.time, whole.time[kept])
    assert "damaged" in read.problems
    assert not read.idle


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_cut_archive_gives_what_it_holds(path, compression):
    whole = load(write_gt3x(path, ACC, compression=compression))
    path.write_bytes(path.read_bytes()[:1500])
    read = load(path)
    assert len(read.acc) >= 200
    assert_array_equal(read.acc, whole.acc[: len(read.acc)])
    assert "cut short" in read.problems


def test_a_changed_setting_is_told(path):
    data = write_gt3x(path, ACC).read_bytes()
    path.write_bytes(data.replace(b"-03:30", b"-02:30"))
    assert "info.txt is damaged" in load(path).problems


@pytest.mark.parametrize("cut_at", [b"TimeZone", b"PK\x01\x02"])
def test_a_cut_among_the_settings_is_told(path, cut_at):
    path.write_bytes(write_gt3x(path, ACC).read_bytes().partition(cut_at)[0])
    assert "cut short" in load(path).problems


def test_a_log_without_samples_is_an_error(path):
    with pytest.raises(InputError, match="no readable samples"):
        with_log(path, gt3x_parameters(50), gt3x_record(26, 0, b"\x5a"))


def test_other_archives_are_left_to_other_readers(path):
    assert open_binary(write_gt3x(path, members={"Accelerometer.csv": "t,x,y,z"})) is None


def test_an_archive_that_was_packed_again(path):
    whole = load(write_gt3x(path, ACC))
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(f"Ann/{name}", data)
    read = load(path)
    assert_array_equal(read.acc, whole.acc)
    assert (read.source.start, read.problems) == (whole.source.start, "")


def test_an_archive_packed_again_leaves_no_copy(path, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    acc = np.tile([0, 0, 9.80665], (200, 1))
    archive = write_gt3x(path, acc).read_bytes()
    path.write_bytes(gzip.compress(archive))
    assert_allclose(famcore.read(path).acc, acc)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as outer:
        outer.writestr("Ann.gt3x", archive)
    assert_allclose(famcore.read(path).acc, acc)
    path.write_bytes(gzip.compress(path.read_bytes()))
    with pytest.raises(InputError, match="packed twice"):
        famcore.read(path)
    gc.collect()
    assert not list(scratch.iterdir())


def test_records_from_a_clock_that_lost_the_date(path):
    years = 10**8
    read = with_log(
        path, seconds(-years, 1), seconds(1, 9), asleep(10), gt3x_record(2, years, b"a")
    )
    assert_allclose(read.time, np.arange(500) / 50)
    assert (read.source.start.replace(tzinfo=None), read.idle) == (START, [])
