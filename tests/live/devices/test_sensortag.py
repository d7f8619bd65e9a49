import asyncio
import struct
import threading
from contextlib import suppress
from functools import partial

import bleak
import numpy as np
import pytest
from numpy.testing import assert_allclose

import famcore
from famcore._live.devices import link, sensortag
from famcore._live.devices import sensortag_payloads as payloads
from support import radio
from support.device_files import G
from support.radio import Chip, Tag
from support.recorder import recording
from support.serving import wait_until

DEG_S_PER_COUNT = 500 / 65536


def cc2650(address="F0:00:00:00:26:50"):
    """Its x acceleration counts the samples."""

    def payload(count):
        return struct.pack("<9h", 1000, -2000, 3000, count, -4096, 512, 100, 200, -300)

    return Tag(address, "CC2650 SensorTag", [Chip(0xAA80, b"\x7f\x02", payload)])


def cc2541(acc=b"\x04\xf0\x00", new=True, address="F0:00:00:00:25:41"):
    chips = [
        Chip(0xAA10, b"\x01", lambda _: acc),
        Chip(0xAA30, b"\x01", lambda _: struct.pack("<3h", 100, 200, -300)),
        Chip(0xAA50, b"\x07", lambda _: struct.pack("<3h", 1000, -2000, 3000), has_period=new),
    ]
    return Tag(address, "SensorTag", chips)


@pytest.fixture
def record(cli, monkeypatch, tmp_path):
    def run(tags, *devices):
        radio.install(monkeypatch, tags)
        return recording(cli, monkeypatch, *devices, "--out", tmp_path)

    return run


def read(folder, site="waist"):
    (path,) = folder.glob(f"*_{site}.famrec")
    return famcore.read(path)


def test_a_cc2650_is_set_up_again_after_a_drop(record, tmp_path):
    tag = cc2650()
    (chip,) = tag.chips
    with record([tag], f"waist=sensortag:{tag.address.lower()}") as outcome:
        wait_until(lambda: chip.sent > 8)
        tag.drop()
        wait_until(lambda: tag.connections == 2)
        before = chip.sent
        wait_until(lambda: chip.sent > before + 8)
        assert chip.written == {2: b"\x7f\x02", 3: b"\x0a"}
    assert outcome.result().status == 0
    got = read(tmp_path)
    counts = np.rint(got.acc[:, 0] * 4096 / G)
    assert {*range(7), *range(before, before + 7)} <= set(counts)
    assert (np.diff(counts) > 0).all()
    assert (np.diff(got.time) > 0).all()
    assert_allclose(got.acc[:, 1:] / G, [[-1, 0.125]] * len(counts), rtol=1e-6)
    assert_allclose(np.degrees(got.gyr[0]) / DEG_S_PER_COUNT, [1000, -2000, 3000], rtol=1e-6)
    assert_allclose(got.mag[0], [30, 15, 45])


def test_six_tags_of_both_kinds_at_once(record, tmp_path):
    tags = {
        "chest": cc2650(),
        "left_thigh": cc2541(b"\x04\xf0\x00", address="F0:00:00:00:00:01"),
        "right_thigh": cc2541(b"\x10\xc0\x00", address="F0:00:00:00:00:02"),
        "left_wrist": cc2541(b"\x04\x00\xf0\x00\x00\x00", address="F0:00:00:00:00:03"),
        "left_foot": cc2541(new=False, address="F0:00:00:00:00:04"),
        "right_foot": cc2541(address="F0:00:00:00:00:05"),
    }
    devices = [f"{site}=sensortag:{tag.address},gyr_axes=+y-x+z" for site, tag in tags.items()]
    devices[-1] = devices[-1].partition(",")[0]
    with record(tags.values(), *devices) as outcome:
        wait_until(lambda: all(tag.chips[0].sent > 16 for tag in tags.values()))
    assert "right_foot: stored, but neither classified nor sent" in outcome.result().err
    assert "fall detection is reduced" in outcome.result().err
    for site in ("left_thigh", "right_thigh", "left_wrist", "left_foot"):
        got = read(tmp_path, site)
        assert_allclose(np.nanmedian(got.acc, axis=0) / G, [0.25, -1, 0], atol=1e-3)
        assert_allclose(np.nanmedian(got.mag, axis=0), [-10, -20, -30], rtol=1e-3)
        if site == "left_foot":
            assert got.gyr is None
        else:
            counts = np.degrees(np.nanmedian(got.gyr, axis=0)) / DEG_S_PER_COUNT
            assert_allclose(counts, [-2000, -1000, 3000], rtol=1e-3)
    with pytest.warns(famcore.DataWarning, match="axes are unconfirmed"):
        read(tmp_path, "right_foot")


def test_a_tag_that_falls_silent_is_connected_again(record, monkeypatch):
    monkeypatch.setattr(link, "SILENCE_S", 0.3)
    tag = cc2650()
    tag.chips[0].payload = lambda _: bytes(18)
    with record([tag], f"left_foot=sensortag:{tag.address}") as outcome:
        wait_until(lambda: tag.connections > 1)
    assert outcome.result().status == 2
    assert "no samples came from left_foot" in outcome.result().err


def test_a_disconnection_that_hangs_does_not_stop_reconnecting(record, monkeypatch):
    disconnect = radio.Client.disconnect

    async def hang(client):
        await disconnect(client)
        await asyncio.Event().wait()

    monkeypatch.setattr(radio.Client, "disconnect", hang)
    monkeypatch.setattr(sensortag, "_PARTING_S", 0.3)
    tag = cc2650()
    with record([tag], f"left_foot=sensortag:{tag.address}"):
        wait_until(lambda: tag.chips[0].sent)
        tag.drop()
        wait_until(lambda: tag.connections > 1)


def test_a_driver_that_swallows_the_cancellation_is_stopped_all_the_same(monkeypatch):
    monkeypatch.setattr(link, "_CANCELLING_S", 0.05)

    class Stubborn(link.Link):
        async def stream(self, host):
            self.thread = threading.current_thread()
            with suppress(asyncio.CancelledError):
                await asyncio.Event().wait()

    device = Stubborn("waist", "")
    with link.connected([device], float):
        wait_until(lambda: hasattr(device, "thread"))
    wait_until(lambda: not device.thread.is_alive())


def test_another_kind_of_device_is_refused(record):
    tag = Tag("F0:00:00:00:00:09", "Kettle", [Chip(0xBB00, b"", bytes)])
    with record([tag], f"left_foot=sensortag:{tag.address}") as outcome:
        wait_until(outcome.done)
    assert "is no SensorTag" in outcome.result().err


def test_scanning_lists_tags_and_ports(cli, monkeypatch):
    from serial.tools import list_ports, list_ports_common

    port = list_ports_common.ListPortInfo("COM7", skip_link_detection=True)
    port.description = "Uno\x1b[2J"
    monkeypatch.setattr(list_ports, "comports", lambda: [port])
    monkeypatch.setattr(sensortag, "SCAN_S", 1.0)
    radio.install(monkeypatch, [cc2650(), cc2541(), Tag("F0:00:00:00:00:09", "Kettle", [])])
    out = cli("record", "--scan").out
    found = {line.split()[0] for line in out.splitlines()}
    assert found == {"sensortag:F0:00:00:00:26:50", "sensortag:F0:00:00:00:25:41", "serial:COM7"}
    assert "\x1b" not in out

    monkeypatch.setattr(bleak, "get_platform_scanner_backend_type", partial(open, ""))
    outcome = cli("record", "--scan")
    assert "Bluetooth could not be searched" in outcome.err
    assert outcome.out.startswith("serial:COM7")


@pytest.mark.parametrize("payload", [b"", bytes(18), b"\xff" * 18, b"\x01" * 17, b"\x01" * 20])
def test_payloads_without_a_sample_are_left_out(payload):
    assert payloads.cc2650_movement(payload) is None
    assert payloads.cc2541_acceleration_counts(payload[:7]) is None
