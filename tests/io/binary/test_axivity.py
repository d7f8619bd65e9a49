import gzip
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from famcore import InputError
from famcore._io.binary import content, open_binary
from support.device_files import START, G, cwa_blocks, seal_cwa, write_cwa
from support.sources import load, signal

HEADER = b"MD\xfc\x03".ljust(1024, b"\0")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "any name"


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("rate", [6.25, 12.5, 100, 3200])
def test_ax3_values_and_times(path, packed, rate):
    acc = signal(1001)
    read = load(write_cwa(path, acc, rate=rate, packed=packed))
    assert_allclose(read.acc, acc, atol=G / 500)
    assert_allclose(read.time, np.arange(1001) / rate, atol=1e-4)
    assert (read.source.start, read.source.device, read.problems) == (START, "Axivity AX3", "")
    assert read.track.acc_range_m_s2 == 8 * G


def test_packed_exponents(path):
    acc = signal(600, size=15.9 * G)
    assert_allclose(load(write_cwa(path, acc)).acc, acc, atol=4.01 * G / 256)


def test_ax6_has_its_gyroscope_first(path):
    acc, gyr = signal(90), signal(91, size=8)[1:]
    read = load(write_cwa(path, acc, gyr))
    assert_allclose(read.acc, acc, atol=G / 8000)
    assert_allclose(read.gyr, gyr, atol=2e-4)


def test_nine_axes(path):
    rows = np.hstack([signal(100, 8), signal(100), signal(100, 60)[::-1]])
    path.write_bytes(HEADER + cwa_blocks(rows, 50, START).tobytes())
    read = load(path)
    assert_allclose(np.hstack([read.gyr, read.acc]), rows[:, :6], atol=G / 8000)
    assert_allclose(read.mag, rows[:, 6:], atol=1 / 32)
    assert_allclose(read.time, np.arange(100) / 50, atol=1e-4)


@pytest.mark.parametrize(("code", "range_g", "range_deg_s"), [(3, 16, 1000), (6, 2, 125)])
def test_the_scales_are_those_of_each_block(path, code, range_g, range_deg_s):
    blocks = cwa_blocks(np.full((80, 6), [np.radians(250)] * 3 + [4 * G] * 3), 50, START)
    blocks["scales"][1] = code << 13 | code << 10 | 0x3FF
    path.write_bytes(HEADER + seal_cwa(blocks).tobytes())
    read = load(path)
    assert_allclose(read.acc[[0, -1], 0] / G, [4, range_g / 2])
    assert_allclose(np.degrees(read.gyr[[0, -1], 0]), [250, range_deg_s / 2])


@pytest.mark.parametrize("header", [b"", b"MD\xfc\x01".ljust(512, b"\0"), bytes(100)])
def test_no_block_is_lost_behind_a_short_header(path, header):
    path.write_bytes(header + cwa_blocks(signal(600), 50, START).tobytes())
    read = load(path)
    assert (len(read.acc), bool(read.problems)) == (600, len(header) == 100)


@pytest.mark.parametrize("far", [[0], [0, 1, 2], [50, 51], [99], range(70, 100)])
def test_blocks_from_a_clock_that_lost_the_date_are_kept(path, monkeypatch, far):
    monkeypatch.setattr(content, "PIECE_BYTES", 10_000)
    blocks = cwa_blocks(signal(12_000), 50, START)
    blocks[far] = cwa_blocks(signal(12_000), 50, START.replace(year=2000))[far]
    path.write_bytes(HEADER + blocks.tobytes())
    read = load(path)
    assert_allclose(read.time, np.arange(12_000) / 50, atol=1e-3)
    assert abs((read.source.start - START).total_seconds()) < 1e-3
    assert f"years from the others ({len(far)})" in read.problems


def test_a_zipped_file(path):
    whole = load(write_cwa(path, signal(1200)))
    data = path.read_bytes()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._A.CWA", b"\0")
        archive.writestr("A.CWA", data)
    assert_array_equal(load(path).acc, whole.acc)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.cwa", data)
    with pytest.raises(InputError, match="2 device files"):
        load(path)


def test_a_block_without_the_gyroscope_gives_nan(path):
    both = cwa_blocks(np.hstack([signal(120, 1), signal(120)]), 50, START)
    path.write_bytes(HEADER + both.tobytes() + cwa_blocks(signal(120), 50, START, 1).tobytes())
    read = load(path)
    assert_array_equal(np.isnan(read.gyr).any(axis=1), np.arange(240) >= 120)
    assert_allclose(read.acc[120:], signal(120), atol=G / 500)


@pytest.mark.parametrize(("fractions", "precision_s"), [(True, 1e-3), (False, 0.011)])
def test_true_rate_comes_from_the_block_times(path, monkeypatch, fractions, precision_s):
    monkeypatch.setattr(content, "PIECE_BYTES", 40_000)
    read = load(write_cwa(path, signal(60_000), rate=100, true_rate=97.3, fractions=fractions))
    assert len(read.blocks) > 5
    assert (read.track.stated_rate_hz, read.track.rate_hz) == (100, pytest.approx(97.3, abs=0.02))
    assert_allclose(read.time, np.arange(60_000) / 97.3, atol=precision_s)
    assert_allclose(np.diff(read.time), 1 / 97.3, rtol=1e-3)


def test_jittery_stamps_make_no_gaps(path):
    blocks = cwa_blocks(signal(36_000), 100, START, fractions=False)
    blocks["stamp_index"] += np.random.default_rng(1).integers(0, 25, len(blocks), dtype=np.int16)
    path.write_bytes(HEADER + seal_cwa(blocks).tobytes())
    assert_allclose(np.diff(load(path).time), 0.01, rtol=0.01)


@pytest.mark.parametrize("harm", ["flipped", "shortened", "lengthened", "zeroed"])
@pytest.mark.parametrize("block", [0, 7])
def test_a_damaged_block_is_a_gap(path, harm, block):
    whole = load(write_cwa(path, signal(2400)))
    data, at = bytearray(path.read_bytes()), 1024 + 512 * block + 100
    data[at : at + 3] = {
        "flipped": bytes([data[at] ^ 4, *data[at + 1 : at + 3]]),
        "shortened": b"",
        "lengthened": bytes(8),
        "zeroed": bytes(3),
    }[harm]
    path.write_bytes(data)
    read, kept = load(path), np.arange(2400) // 120 != block
    assert_array_equal(read.acc, whole.acc[kept])
    late_s = (read.source.start - START).total_seconds()
    assert_allclose(read.time + late_s, whole.time[kept], atol=1e-4)
    assert "damaged" in read.problems


def test_a_pause_and_a_clock_set_back_are_kept(path):
    parts = [cwa_blocks(signal(1200), 50, START, first) for first in (0, 1000, 20)]
    path.write_bytes(HEADER + b"".join(part.tobytes() for part in parts))
    read = load(path)
    assert_allclose(read.time[::1200], [0, 2400, 48], atol=1e-3)
    assert "goes back" in read.problems


def test_a_cut_file_and_a_lost_header(path):
    whole = load(write_cwa(path, signal(1200)))
    path.write_bytes(bytes(1024) + path.read_bytes()[1024:-200])
    read = load(path)
    assert_array_equal(read.acc, whole.acc[:1080])
    assert "cut short" in read.problems


def test_gzip_whole_joined_and_cut(path):
    whole = load(write_cwa(path, signal(24_000)))
    data = path.read_bytes()
    path.write_bytes(gzip.compress(data[:5000]) + gzip.compress(data[5000:]))
    read = load(path)
    assert_array_equal(read.acc, whole.acc)
    assert not read.problems
    path.write_bytes(path.read_bytes()[:-2000])
    read = load(path)
    assert len(read.acc) >= 24_000 - 6 * 120
    assert_array_equal(read.acc, whole.acc[: len(read.acc)])
    assert "cut short" in read.problems


def test_no_samples_is_an_error(path):
    path.write_bytes(HEADER + b"\xff" * 5000)
    with pytest.raises(InputError, match="no readable samples"):
        open_binary(path)


def test_a_span_past_the_limit_is_refused(path):
    parts = [cwa_blocks(signal(240), 50, START.replace(year=year)) for year in (2020, 2024)]
    path.write_bytes(HEADER + b"".join(part.tobytes() for part in parts))
    with pytest.raises(InputError, match="span"):
        load(path)


@pytest.mark.parametrize(
    "data", [b"", b"MD,x,y\n1,2,3\n", b"PK\x03\x04", gzip.compress(b"t,x", mtime=0)]
)
def test_other_content_is_left_to_other_readers(path, data):
    path.write_bytes(data)
    assert open_binary(path) is None
