"""Damaged tables in every container: python fuzz/tables.py SECONDS [FIRST_SEED]."""

import gzip
import io
import sys
import zipfile
from pathlib import Path
from random import Random

import numpy as np
import pyarrow
import pyarrow.parquet
from harness import mutate, run

import famcore
from famcore._io.binary import content
from famcore._io.inspection import tally
from famcore._io.reading import open_sources

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import tables

TEXTS = [
    *(text for text, _, _ in tables.EXPORTS.values()),
    tables.sensor_logger(tables.LINEAR),
    tables.table("t,x,y,z", tables.TIME, tables.GYR),
    tables.table("t,site,x,y,z", tables.TIME, ["back", "thigh"] * 150, tables.ACC),
    tables.table("date,time,x,y,z", tables.stamps("%d/%m/%y,%I:%M:%S.%L %p"), tables.ACC),
    tables.table("year,month,day,h,m,s,x,y,z", tables.stamps("%Y,%m,%d,%H,%M,%S.%L"), tables.ACC),
]
NAMES = ("a.csv", "Accelerometer.csv", "Gravity.csv", "Gyroscope.csv", "Metadata.csv", "back.csv")
TOKENS = [
    *(bytes([mark]) for mark in b',;\t"\n\r .-:#()'),
    *b"1e308 -1e308 1e-320 nan inf 0 9999 99999999999999999999 0000-00-00 +99:99 \xff\xfe".split(),
]
OPTIONS = {
    "rate": (50, 1e-9, 1e12),
    "acc_unit": ("g", "256/g"),
    "gyr_unit": ("deg/s",),
    "time_unit": ("ns", "days"),
    "columns": ({"acc": [1, 2, 3]}, {"time": 2}, {"time": None}, {"a.gyr": [2, 3, 4]}),
    "day_first": (True, False),
    "gravity_check": (False,),
}


def _text(random: Random) -> bytes:
    lines = random.choice(TEXTS).splitlines(keepends=True)
    return mutate("".join(lines[: random.choice((2, 3, 12, 60, None))]).encode(), random, TOKENS)


def _container(random: Random) -> bytes:
    buffer = io.BytesIO()
    match random.randrange(3):
        case 0:
            buffer.write(gzip.compress(_text(random), mtime=0))
        case 1:
            with zipfile.ZipFile(buffer, "w") as archive:
                for name in random.sample((*NAMES, "meta/time.csv"), 3):
                    archive.writestr(zipfile.ZipInfo(name), _text(random), zipfile.ZIP_DEFLATED)
        case 2:
            columns = [np.array(tables.stamps(), "M8[ms]"), *tables.ACC.T]
            pyarrow.parquet.write_table(pyarrow.table(columns, ["time", *"xyz"]), buffer)
    return mutate(buffer.getvalue(), random) if random.random() < 0.7 else buffer.getvalue()


def case(random: Random, folder: Path) -> None:
    content.PIECE_BYTES = random.choice((2_000, 1 << 21))
    paths = [folder / name for name in random.sample(NAMES, random.choice((1, 1, 1, 2)))]
    for path in paths:
        path.write_bytes(_container(random) if random.random() < 0.25 else _text(random))
    options = {name: random.choice(some) for name, some in OPTIONS.items() if random.random() < 0.1}
    for source in open_sources(*paths, **options):
        tally(source, lambda _: None)
    recording = famcore.read(*paths, **options)
    assert len(recording.time)
    assert np.isfinite(recording.time).all()


if __name__ == "__main__":
    run(case)
