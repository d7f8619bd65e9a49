"""Damaged .cwa, .bin, .gt3x and .famrec files, with their checksums made good half the time."""

import gzip
import json
import struct
import sys
import warnings
import zipfile
import zlib
from collections.abc import Callable
from datetime import UTC
from pathlib import Path
from random import Random

import numpy as np
from harness import mutate, run

import famcore
from famcore._io.binary import content, famrec

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import device_files as files

ACC = np.random.default_rng(0).normal([0, 0, 9.8], 2, (1500, 3))
WORDS = (b"nan", b"1e999", b"-1", b"0", b"9" * 12, b"null", b"[]", b"{}", b",", b":", b"\r\n")
FACTORY = {"isCalibrated": False, "calibrationMethod": 2} | {
    f"{key}_50": 25_600 * (key[-1] == key[-2])
    for key in [f"sensitivity{a}{b}" for a in "XYZ" for b in "XYZ"] + [f"offset{a}" for a in "XYZ"]
}


def overwrite(data: bytes, random: Random) -> bytes:
    """Damage that keeps the length, mostly among the fields at the start."""
    damaged = bytearray(data)
    for _ in range(random.choice((1, 2, 6))):
        at = random.randrange(random.choice((len(data), min(len(data), 32))))
        damaged[at] = random.choice((0, 0x7F, 0x80, 0xFF, random.randrange(256)))
    return bytes(damaged)


def cwa(random: Random, path: Path) -> None:
    rows = np.tile(ACC, random.choice((1, 2, 3)))
    rate_hz, packed = random.choice((12.5, 100, 3200)), random.random() < 0.5
    blocks = files.cwa_blocks(rows, rate_hz, files.START, packed=packed)
    for at in random.sample(range(len(blocks)), random.choice((0, 1, 8))):
        blocks[at] = np.frombuffer(overwrite(blocks[at].tobytes(), random), blocks.dtype)[0]
    path.write_bytes(b"MD\xfc\x03".ljust(1024, b"\0") + files.seal_cwa(blocks).tobytes())


def geneactiv(random: Random, path: Path) -> None:
    lines = files.write_geneactiv(path, ACC).read_bytes().split(b"\n")
    for at in random.sample(range(len(lines)), random.choice((0, 2, 12))):
        lines[at] = mutate(lines[at], random, WORDS)
    path.write_bytes(b"\n".join(lines))


def gt3x(random: Random, path: Path) -> None:
    records = [files.gt3x_parameters(50, may_sleep=True)]
    for second in range(0, 40, 10):
        records += files.gt3x_activity(ACC[:150], 50, second, random.choice((0, 26, 27)))
        records += [files.gt3x_record(3, second + 3 * n, bytes([7 + n])) for n in (1, 2)]
    for at in random.sample(range(len(records)), random.choice((0, 1, 8))):
        record = overwrite(records[at][:-1], random)
        records[at] = record + bytes([0xFF ^ np.bitwise_xor.reduce(list(record))])
    members = {random.choice(("log.bin", "log.bin", "activity.bin")): b"".join(records)}
    if random.random() < 0.2:
        members["calibration.json"] = mutate(json.dumps(FACTORY).encode(), random, WORDS)
    key = random.choice(("Sample Rate", "Start Date", "TimeZone", "Acceleration Scale", "Other"))
    info = {key: mutate(b"50", random, WORDS).decode("latin-1")}
    packing = random.choice((zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED))
    files.write_gt3x(path, members=members, info=info, compression=packing)


def recorded(random: Random, path: Path) -> None:
    feeds = (famrec.Feed(("acc", "gyr"), 50.0, 78.0), famrec.Feed(("mag",), 10.0))
    start = files.START.replace(tzinfo=UTC)
    header = famrec.encode_header(famrec.Description("waist", "test", start, feeds))
    text = mutate(header[18:], random, WORDS) if random.random() < 0.3 else header[18:]
    data = header[:10] + struct.pack("<II", len(text), zlib.crc32(text)) + text
    for second in range(8):
        for feed in feeds:
            time_s = second + np.arange(0, 1, 1 / feed.rate_hz)
            values = np.tile(ACC[: len(time_s)], len(feed.channels))
            chunk = famrec.encode_samples(feeds, feed, time_s, values)
            body = overwrite(chunk[8:], random) if random.random() < 0.1 else chunk[8:]
            data += chunk[:4] + struct.pack("<I", zlib.crc32(body)) + body
    path.write_bytes(data)


WRITERS: tuple[Callable[[Random, Path], None], ...] = (cwa, geneactiv, gt3x, recorded)


def check_damage_is_told(random: Random, path: Path) -> None:
    """Where there are checksums, a file that gives no warning gives true samples at true times."""
    whole = famcore.read(random.choice((files.write_cwa, files.write_gt3x))(path, ACC))
    path.write_bytes(mutate(path.read_bytes(), random, WORDS))
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        got = famcore.read(path)
    if not told:
        rows = slice(len(got.time))  # nothing shows a cut between two .cwa blocks
        assert got.start == whole.start
        assert np.array_equal(got.acc, whole.acc[rows])
        assert np.allclose(got.time, whole.time[rows], atol=1e-3)


def case(random: Random, folder: Path) -> None:
    path = folder / "file"
    if random.random() < 0.3:
        check_damage_is_told(random, path)
        return
    random.choice(WRITERS)(random, path)
    data = path.read_bytes()
    if random.random() < 0.1:
        data = gzip.compress(data, 1, mtime=0)
    path.write_bytes(mutate(data, random, WORDS) if random.random() < 0.5 else data)
    content.PIECE_BYTES = random.choice((3000, 1 << 20))
    recording = famcore.read(path)
    assert len(recording.time), "a file with no samples must be refused"
    if random.random() < 0.1 and np.ptp([*recording.time, *np.ravel(recording.idle)]) < 3600:
        famcore.analyze({"waist": path})


if __name__ == "__main__":
    run(case)
