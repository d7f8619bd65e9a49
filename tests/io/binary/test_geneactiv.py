from datetime import timedelta, timezone

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from famcore import InputError
from famcore._io.binary import content
from support.device_files import START, G, write_geneactiv
from support.sources import load, signal

ACC = signal(3000, size=70)


@pytest.fixture
def path(tmp_path):
    return write_geneactiv(tmp_path / "any name", ACC)


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    return load(path)


def line_of_page(path, page):
    return [line for line in path.read_bytes().splitlines() if len(line) == 3600][page]


@pytest.mark.parametrize("newline", ["\r\n", "\n", "\r\r\n"])
@pytest.mark.parametrize(("rate", "decimal"), [(10, "."), (600 / 7, ","), (200 / 3, ".")])
def test_values_and_times(path, monkeypatch, newline, rate, decimal):
    monkeypatch.setattr(content, "PIECE_BYTES", 22_000)
    read = load(write_geneactiv(path, ACC, rate=rate, newline=newline, decimal=decimal))
    assert_allclose(read.acc, ACC, atol=G / 490)
    assert_allclose(read.time, np.arange(3000) / rate, atol=1e-5)
    assert read.track.rate_hz == pytest.approx(rate)
    assert not read.problems


@pytest.mark.parametrize(("zone", "hours"), [("-04:00", -4), ("+5:30", 5.5), ("-11", -11)])
def test_time_zone(path, zone, hours):
    start = load(write_geneactiv(path, ACC, zone=zone)).source.start
    assert start == START.replace(tzinfo=timezone(timedelta(hours=hours)))


@pytest.mark.parametrize("rate", [500, 1000])
def test_pages_shorter_than_the_stamps_can_tell_stay_even(path, rate):
    read = load(write_geneactiv(path, signal(150_000), rate=rate))
    assert_allclose(np.diff(read.time), 1 / rate, rtol=0.02)
    assert not read.problems


def test_a_bad_character_spoils_one_sample(path):
    line = line_of_page(path, 2)
    read = edit(path, line, line[:122] + b"?" + line[123:])
    assert np.flatnonzero(np.isnan(read.acc).any(axis=1)).tolist() == [610]
    assert "samples are lost from damaged or unfinished pages: 1" in read.problems


@pytest.mark.parametrize("put", [b"", b"00"])
def test_a_shifted_page_is_left_out_not_misread(path, put):
    whole, line = load(path), line_of_page(path, 2)
    read, kept = edit(path, line, line[:122] + put + line[123:]), np.arange(3000) // 300 != 2
    assert_array_equal(read.acc, whole.acc[kept])
    assert_allclose(read.time, whole.time[kept])
    assert "missing" in read.problems


def test_a_lone_wrong_page_time_is_mended(path):
    read = edit(path, b"Page Time:2024-02-29 00:00:00", b"Page Time:2084-02-29 00:00:00")
    assert_allclose(read.time, np.arange(3000) / 50)
    assert "replaced" in read.problems


def test_a_page_that_starts_late_leaves_a_gap(path):
    read = edit(path, b"Page Time:2024-02-28 23:59:30:000", b"Page Time:2024-02-28 23:59:29:500")
    assert_allclose(read.time[[299, 300, 2999]], [5.98, 6.5, 60.48])


@pytest.mark.parametrize(("cut", "kept"), [(2, 3000), (9, 2999), (3000, 2750), (3700, 2700)])
def test_a_cut_file_gives_every_whole_sample(path, cut, kept):
    whole = load(path)
    path.write_bytes(path.read_bytes()[:-cut])
    read = load(path)
    assert_array_equal(read.acc, whole.acc[:kept])
    assert bool(read.problems) == (kept < 3000)


@pytest.mark.parametrize("gain", [b"y gain:", b"y gain:0", b"y gain:2570", b"y gain:nan"])
def test_a_damaged_calibration_is_refused(path, gain):
    with pytest.raises(InputError, match="y gain"):
        edit(path, b"y gain:25700", gain)
