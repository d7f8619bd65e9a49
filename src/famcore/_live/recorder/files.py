"""Appends each device's own samples to a file."""

import itertools
import os
import time
from pathlib import Path
from typing import BinaryIO, NamedTuple

from famcore._io.binary import famrec
from famcore._live.devices.device import Device, Samples
from famcore._live.recorder.clock import Clock

# Well inside the readers' limit on the span of one file.
_FILE_SPAN_S = 30 * 86_400
_SYNC_S = 5.0


class _Open(NamedTuple):
    file: BinaryIO
    feeds: tuple[famrec.Feed, ...]
    start_s: float


class Files:
    """What `save` has returned from survives a kill; a power cut loses a few seconds more."""

    def __init__(self, folder: Path, clock: Clock) -> None:
        self.paths: list[Path] = []
        self._folder, self._clock = folder, clock
        self._open: dict[str, _Open] = {}
        self._synced_s = time.monotonic()

    def save(self, device: Device, samples: Samples) -> None:
        feed, time_s, values = samples
        now = self._open.get(device.site)
        if now is None or time_s[0] - now.start_s > _FILE_SPAN_S:
            if now:
                now.file.close()
            now = self._open[device.site] = self._begin(device, float(time_s[0]))
        now.file.write(famrec.encode_samples(now.feeds, feed, time_s - now.start_s, values))
        now.file.flush()
        if time.monotonic() - self._synced_s > _SYNC_S:
            self._sync()

    def close(self) -> None:
        self._sync()
        while self._open:
            self._open.popitem()[1].file.close()

    def _sync(self) -> None:
        for now in self._open.values():
            os.fsync(now.file.fileno())
        self._synced_s = time.monotonic()

    def _begin(self, device: Device, start_s: float) -> _Open:
        start = self._clock.date(start_s)
        stem = f"{start:%Y-%m-%d_%H-%M-%S}_{device.site}"
        for attempt in itertools.count(1):
            path = self._folder / f"{stem}{f'_{attempt}' if attempt > 1 else ''}.famrec"
            try:
                file = path.open("xb")
                break
            except FileExistsError:
                continue
        doubts = tuple(device.doubts.values())
        description = famrec.Description(device.site, device.name, start, device.feeds, doubts)
        file.write(famrec.encode_header(description))
        self.paths.append(path)
        return _Open(file, device.feeds, start_s)
