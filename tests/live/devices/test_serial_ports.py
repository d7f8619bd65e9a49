import struct
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose

import famcore
from famcore._live.devices import link
from famcore._live.recorder import session
from support.device_files import G
from support.recorder import recording
from support.serving import wait_until
from support.wire import plugged_in


@pytest.fixture
def port(tmp_path):
    return tmp_path / "port"


@pytest.fixture
def record(cli, monkeypatch, tmp_path):
    return lambda *devices: recording(cli, monkeypatch, *devices, "--out", tmp_path)


def stored(folder):
    return sum(path.stat().st_size for path in folder.glob("*.famrec"))


def read(folder):
    (path,) = folder.glob("*.famrec")
    return famcore.read(path)


def line(count):
    """Milliseconds, g and deg/s. The x acceleration counts the samples."""
    return f"{20 * count},{count / 10_000},-1.0,0.05,90,0,-45\r\n".encode()


def test_lines_go_on_after_the_plug_was_pulled(record, port, tmp_path):
    with record(f"waist=serial:{port},gyr_unit=deg/s") as outcome:
        with plugged_in(port, line):
            wait_until(lambda: stored(tmp_path) > 2000)
        time.sleep(1)
        with plugged_in(port, line, first=2000):
            before = stored(tmp_path)
            wait_until(lambda: stored(tmp_path) > before + 3000)
    assert outcome.result().status == 0
    assert "waist: reconnecting" in outcome.result().err
    got = read(tmp_path)
    steps = np.diff(np.rint(got.acc[:, 0] / G * 10_000))
    (gap,) = np.flatnonzero(steps != 1)
    assert got.time[gap + 1] - got.time[gap] > 0.5
    assert_allclose(got.acc[:, 1:] / G, [[-1, 0.05]] * len(got.time), rtol=1e-6)
    assert_allclose(np.degrees(got.gyr), [[90, 0, -45]] * len(got.time), rtol=1e-6)


def test_a_sparkfun_board_is_started_and_scaled(record, port, tmp_path):
    def frame(count):
        turning = 282 * (count >= 150)  # 100 deg/s, once the zero level has been seen
        words = (count, 0x41, 0x5A, 600, 512, 264, 636, 470 + turning, 480, 490)
        return b"A" + struct.pack(">10H", *words) + b"Z"

    with (
        plugged_in(port, frame, waits_for=b"#") as board,
        record(f"left_foot=sparkfun:{port},gyr_axes=+y+x-z"),
    ):
        wait_until(lambda: board.count > 170 and stored(tmp_path) > 160 * 44)
    assert board.heard == b"%)#"
    got = read(tmp_path)
    assert_allclose(got.gyr[0], 0)
    assert_allclose(got.acc[-1] / G, [0, -1, 0.5], atol=0.002)
    assert_allclose(np.degrees(got.gyr[-1]), [0, 100, 0], atol=0.2)
    assert_allclose(got.mag[-1], [0x41 - 512, 0x5A - 512, 88])


def test_an_unknown_unit_is_refused_not_guessed(record, port):
    with plugged_in(port, line), record(f"waist=serial:{port}") as outcome:
        wait_until(outcome.done)
    assert outcome.result().status == 2
    assert "gyr_unit=deg/s" in outcome.result().err


def test_a_device_refused_late_does_not_stop_the_others(record, port, tmp_path, monkeypatch):
    monkeypatch.setattr(session, "_REFUSAL_ENDS_ALL_S", 0)
    devices = f"left_foot=serial:{port}", "waist=simulate:standing=1"
    with plugged_in(port, line), record(*devices) as outcome:
        wait_until(outcome.done)
    assert outcome.result().status == 0
    assert "no samples came from left_foot (the gyroscope's unit" in outcome.result().err
    assert len(read(tmp_path).acc) == 50


def test_rubbish_suggests_the_baud_rate(record, port, monkeypatch):
    monkeypatch.setattr(link, "SILENCE_S", 0.3)
    with (
        plugged_in(port, lambda _: b"\xfe\x80x\n") as board,
        record(f"waist=sparkfun:{port}") as outcome,
    ):
        wait_until(lambda: board.heard.count(b"#") > 2)
    assert "check baud=" in outcome.result().err
