"""The hot paths, called as users call them. The inputs are made first and are not counted."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import famcore
from famcore import filters, orientation
from famcore._clock import Resampler
from famcore._core import decode

RATE_HZ = 50
SENSORS = [famcore.Sensor(site, "+y", "+z") for site in ("back", "right_thigh", "left_thigh")]
SCRIPT = [
    *[("standing", 20), ("walking", 90), ("sitting", 150), ("standing", 20), ("running", 30)],
    *[("cycling", 40), ("standing", 10), ("walking", 20), ("fall", 40), ("lying", 180)],
]
SINGLE_CALLS = 15_000


class Workload(NamedTuple):
    name: str
    frames: int
    run: Callable[[], object]


def write_inputs(folder: Path) -> None:
    """Runs outside Valgrind, where importing SciPy alone would outlast all the workloads."""
    sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
    from support import device_files as files

    worn = famcore.simulate.wearer(SCRIPT, SENSORS, RATE_HZ)
    acc, gyr = worn.acc[:, 0], worn.gyr[:, 0]
    turned = orientation.as_rotation(orientation.Adaptive(RATE_HZ).update_many(acc, gyr))
    stamps_s = (np.arange(len(acc)) + np.random.default_rng(0).random(len(acc)) / 2) / RATE_HZ
    mag = turned.inv().apply([0, 20, -44])
    np.savez(folder / "signals.npz", acc=worn.acc, gyr=worn.gyr, mag=mag, stamps_s=stamps_s)
    files.write_cwa(folder / "AX3", acc, rate=RATE_HZ)
    files.write_cwa(folder / "AX6", acc, gyr, rate=RATE_HZ)
    files.write_geneactiv(folder / "GENEActiv", acc, rate=RATE_HZ)
    (folder / "ActiGraph").write_bytes(b"".join(files.gt3x_activity(acc, RATE_HZ, kind=0)))


def _batch(name: str, call: Callable[..., object], *arrays: Any, **keywords: Any) -> Workload:
    arrays = tuple(map(np.ascontiguousarray, arrays))
    return Workload(name, len(arrays[0]), partial(call, *arrays, **keywords))


def _one_by_one(name: str, update: Callable[..., object], *arrays: Any) -> Workload:
    """The loop runs in C, so that nearly all of the count is the call itself."""
    rows = list(zip(*(array[:SINGLE_CALLS] for array in arrays), strict=True))
    return Workload(name, len(rows), lambda: deque(starmap(update, rows), 0))


def _tracker(acc: Any, gyr: Any, stamps_s: Any) -> Iterator[Workload]:
    three, two = (partial(famcore.Tracker, RATE_HZ, SENSORS[:count]) for count in (3, 2))
    lone = partial(famcore.Tracker, RATE_HZ, SENSORS[0])
    yield _one_by_one("Tracker.update, three sensors", three().update, acc, gyr)
    yield _batch("Tracker.update_many, three sensors", three().update_many, acc, gyr)
    yield _batch("Tracker.update_many, back and thigh", two().update_many, acc[:, :2])
    yield _batch("Tracker.update_many, back alone", lone().update_many, acc[:, 0])
    yield _batch("Tracker.update_many, stamped", lone().update_many, acc[:, 0], time=stamps_s)
    yield _batch("Tracker.update_many, zhang", three("zhang").update_many, acc, gyr)
    yield _batch("Tracker.update_many, yang_hsu", lone("yang_hsu").update_many, acc[:, 0])


def _orientation(acc: Any, gyr: Any, mag: Any) -> Iterator[Workload]:
    yield _one_by_one("Madgwick.update", orientation.Madgwick(RATE_HZ).update, acc, gyr)
    for kind in (orientation.Madgwick, orientation.Adaptive):
        name = f"{kind.__name__}.update_many"
        yield _batch(f"{name}, 6 axes", kind(RATE_HZ).update_many, acc, gyr)
        yield _batch(f"{name}, 9 axes", kind(RATE_HZ).update_many, acc, gyr, mag)


def _filters(channels: Any, stamps_s: Any) -> Iterator[Workload]:
    low_pass = partial(filters.Butterworth, RATE_HZ, 3, order=4)
    yield _one_by_one("Butterworth.update, nine channels", low_pass().update, channels)
    yield _batch("Butterworth.update_many, nine channels", low_pass().update_many, channels)
    for rate_hz in (RATE_HZ, 20):
        resampler = Resampler(rate_hz, ["acc"], RATE_HZ)
        name = f"resampler, {RATE_HZ} to {rate_hz} Hz"
        yield _batch(name, resampler.update_many, stamps_s, channels[:, :3])


def _decoders(folder: Path, frames: int) -> Iterator[Workload]:
    room = np.empty((2, frames, 3))
    steps: dict[str, tuple[type[decode.Pages], Callable[[Any], object]]] = {
        "AX3": (decode.CwaPages, lambda pages: pages.decode_into(room[0])),
        "AX6": (decode.CwaPages, lambda pages: pages.decode_into(*room)),
        "GENEActiv": (decode.GeneactivPages, lambda pages: pages.decode([1, 1, 1], [0, 0, 0])),
        "ActiGraph": (decode.Gt3xPages, lambda pages: pages.decode(1)),
    }

    def scan_and_unpack(device: str, data: bytes) -> None:
        scan, unpack = steps[device]
        pages = scan(data, True, True)
        assert pages.samples == frames
        unpack(pages)

    for device in steps:
        run = partial(scan_and_unpack, device, (folder / device).read_bytes())
        yield Workload(f"decoder, {device}", frames, run)


def workloads(folder: Path) -> Iterator[Workload]:
    signals = np.load(folder / "signals.npz")
    acc, gyr, mag, stamps_s = (signals[name] for name in ("acc", "gyr", "mag", "stamps_s"))
    yield from _tracker(acc, gyr, stamps_s)
    yield from _orientation(acc[:, 0], gyr[:, 0], mag)
    yield from _filters(acc.reshape(-1, 9), stamps_s)
    yield from _decoders(folder, len(acc))
