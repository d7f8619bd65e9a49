"""Garbled bytes from serial devices and SensorTags, through to the file and the server's batch."""

import json
import struct
from collections.abc import Iterator
from pathlib import Path
from random import Random

import numpy as np
from harness import mutate, run

from famcore._io.binary import famrec
from famcore._live.devices import sensortag_payloads as payloads
from famcore._live.devices.device import Samples
from famcore._live.devices.serial_link import SerialLink
from famcore._live.devices.sparkfun import SparkFun
from famcore._live.devices.text_lines import TextLines
from famcore._live.recorder.aligning import Aligner
from famcore._live.recorder.backlog import to_batch
from famcore._live.recorder.classifier import Classifier
from famcore._sensors import Sensor

WORDS = (b"A", b"Z", b",", b"\n", b"nan", b"9e99", b"-", b"9" * 20, b":", b" " * 900, b"a" * 900)
DECODERS = (
    payloads.cc2650_movement,
    payloads.cc2541_acceleration_counts,
    payloads.cc2541_angular_rate,
    payloads.cc2541_magnetic_field,
)


def device_and_frames(random: Random) -> tuple[SerialLink, list[bytes]]:
    rows = [(count, 500, 510, 520, 512, 264, 512, 470, 480, 490) for count in range(250)]
    board = SparkFun("waist", "", 0, "xyz")
    match random.randrange(3):
        case 0:
            return board, [b"A" + struct.pack(">10H", *row) + b"Z" for row in rows]
        case 1:
            return board, [b"A %d %d %d %d %d %d %d %d %d %d Z\r\n" % row for row in rows]
    tick = random.choice((1, 20, 1e-90, 1e90))
    lines = [b"%g,0.1,-0.9,0.2,1,2,3\n" % (count * tick) for count in range(250)]
    return TextLines("waist", "", 0, gyr_unit="deg/s"), lines


def arrivals(device: SerialLink, frames: list[bytes], random: Random) -> Iterator[Samples]:
    parser, now_s, share = device.new_parser(), 0.0, random.choice((0.01, 0.2, 1))
    for count, frame in enumerate(frames):
        now_s += random.choices((0.02, 0, 1e-4, 0.3, 86_400), (500, 50, 20, 5, 0.2))[0]
        data = mutate(frame, random, WORDS) if random.random() < share else frame
        device.receive(now_s, parser.feed(data))
        if count % 50 == 49:
            yield from device.take(now_s)
    yield from device.take(np.inf)


def case(random: Random, _: Path) -> None:
    for decode in DECODERS:
        values = decode(random.randbytes(random.choice((0, 3, 6, 18, 20))))
        assert values is None or len(values) in (3, 9)

    device, frames = device_and_frames(random)
    aligner, latest_s = Aligner(random.choice((8, 50, 100))), -np.inf
    for samples in arrivals(device, frames, random):
        assert (np.diff(samples.time_s, prepend=latest_s) >= 0).all(), "stamps must not go back"
        latest_s = samples.time_s[-1]
        famrec.encode_samples(device.feeds, *samples)
        aligner.add(device, samples)
    classifier = Classifier(aligner.rate_hz, [Sensor("waist")])
    for aligned in aligner.release(np.inf):
        json.dumps(to_batch(aligned, 0, aligner.rate_hz, {}), allow_nan=False)
        classifier.update(aligned)


if __name__ == "__main__":
    run(case)
