import struct
import zlib
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import famcore
from famcore._io.binary import content, famrec
from support.sources import load, signal

START = datetime.fromisoformat("2026-03-01T08:00:00+01:00")
FEED = famrec.Feed(("acc",), 50.0)
HEADER = famrec.encode_header(famrec.Description("waist", "test", START, (FEED,)))
ACC = signal(500).astype(np.float32)
CHUNKS = [
    famrec.encode_samples([FEED], FEED, second + np.arange(50) / 50, ACC[50 * second :][:50])
    for second in range(10)
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "any name"


def version_1(version=1):
    """Spelt out from docs/recording.md. Users hold such files, so this must never change."""
    text = (
        b'{"site": "left_thigh", "device": "Tag", "start": "2026-03-01T08:00:00+01:00", "feeds": ['
        b'{"channels": ["acc", "gyr"], "rate_hz": 10.0, "acc_range_m_s2": 78.0}, '
        b'{"channels": ["mag"], "rate_hz": 10.0, "acc_range_m_s2": null}], "doubts": []}'
    )
    data = b"\x89FAMREC\n" + struct.pack("<HII", version, len(text), zlib.crc32(text)) + text
    for body in (
        struct.pack("<BHd6fd6f", 0, 2, 0.5, 1, 2, 9, 4, 5, 6, 0.6, 2, 3, 8, 7, 8, 9),
        struct.pack("<BHd3fd3f", 1, 2, 0.5, 10, 20, 30, 0.6, 40, 50, 60),
    ):
        data += b"\xfaCHK" + struct.pack("<I", zlib.crc32(body)) + body
    return data


def test_version_1_opens(path):
    path.write_bytes(version_1())
    got = famcore.read(path, sensor="left_thigh")
    assert (got.rate, got.start.isoformat()) == (10, "2026-03-01T08:00:00.500000+01:00")
    assert_allclose(got.time, [0, 0.1])
    assert_array_equal(got.acc, [[1, 2, 9], [2, 3, 8]])
    assert_array_equal(got.gyr, [[4, 5, 6], [7, 8, 9]])
    assert_array_equal(got.mag, [[10, 20, 30], [40, 50, 60]])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (version_1(2), "upgrade famcore"),
        (version_1().replace(b"10.0", b"90.0"), "header is damaged"),
        (HEADER[:9], "header is damaged"),
        (HEADER + CHUNKS[0][:-1], "holds no samples"),
    ],
    ids=["newer", "changed", "cut", "empty"],
)
def test_unreadable_files_are_refused(path, data, words):
    path.write_bytes(data)
    with pytest.raises(famcore.InputError, match=words):
        famcore.read(path)


@pytest.mark.parametrize("kept", [0, 1, 4, 10, 11, 500, 1010])
def test_a_file_cut_anywhere_gives_its_whole_chunks(path, monkeypatch, kept):
    monkeypatch.setattr(content, "PIECE_BYTES", 777)
    path.write_bytes(HEADER + b"".join(CHUNKS[:9]) + CHUNKS[9][:kept])
    read = load(path)
    assert_array_equal(read.acc, ACC[:450])
    assert ("cut short" in read.problems) == bool(kept)


@pytest.mark.parametrize("at", [0, 5, 8, 9, 10, 300])
def test_a_damaged_chunk_is_a_gap(path, at):
    data = bytearray(HEADER + b"".join(CHUNKS))
    data[data.index(CHUNKS[4]) + at] ^= 2
    path.write_bytes(data)
    read, kept = load(path), np.arange(500) // 50 != 4
    assert_array_equal(read.acc, ACC[kept])
    assert_allclose(read.time, np.flatnonzero(kept) / 50)
    assert "1,011 unreadable bytes" in read.problems
