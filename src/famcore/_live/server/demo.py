"""A simulated wearer for `famcore serve --demo`, who goes through the same intake as a real one."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from famcore import simulate
from famcore._live.server.blocks import Block, to_blocks
from famcore._live.server.monitor import Monitor
from famcore._live.server.samples import ClashError

SUBJECT = "simulated-wearer"

_RATE_HZ = 50
_SITES = ("waist", "right_thigh")
# Each script begins and ends standing, so that one can follow another.
_EARLIER = (
    *(("standing", 20), ("walking", 90), ("sitting", 600), ("standing", 40), ("walking", 180)),
    *(("standing", 120), ("sitting", 60), ("lying", 540), ("sitting", 90), ("standing", 60)),
)
_LIVE = (
    *(("standing", 5), ("walking", 15), ("fall", 35), ("standing", 15), ("walking", 30)),
    *(("sitting", 60), ("standing", 10), ("walking", 40), ("lying", 60), ("standing", 30)),
)


@contextmanager
def simulated_wearer(monitor: Monitor) -> Iterator[None]:
    stopping = threading.Event()
    thread = threading.Thread(target=_wear, args=(monitor, stopping), name="demo", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()


def _wear(monitor: Monitor, stopping: threading.Event) -> None:
    """Half an hour that has passed, a fall within a minute, and then a quiet day."""
    earlier, live = (simulate.wearer(script, _SITES, _RATE_HZ) for script in (_EARLIER, _LIVE))
    time = int(monitor.clock()) - len(earlier.acc) // _RATE_HZ
    wearer, batch_s = earlier, 60
    while True:
        for first in range(0, len(wearer.acc), batch_s * _RATE_HZ):
            blocks = _blocks(wearer, slice(first, first + batch_s * _RATE_HZ), time)
            time += batch_s
            if stopping.wait(time - monitor.clock()):
                return
            with suppress(ClashError):  # an earlier demo in the same database
                monitor.receive(SUBJECT, blocks, create=True).result()
        wearer, batch_s = (live if batch_s > 1 else earlier), 1


def _blocks(wearer: simulate.Simulation, part: slice, start: float) -> list[Block]:
    time = start + np.arange(part.stop - part.start) / _RATE_HZ
    return [
        block
        for index, sensor in enumerate(wearer.sensors)
        for block in to_blocks(
            sensor.site,
            _RATE_HZ,
            (sensor.up, sensor.forward),
            time,
            {"acc": wearer.acc[part, index], "gyr": wearer.gyr[part, index]},
        )
    ]
