"""Gathers one sensor's tracks into a Recording."""

import numpy as np

from famcore._errors import InputError
from famcore._io.source import Source
from famcore._recording import Recording


def assemble(sources: list[Source], sensor: str | None) -> Recording:
    found = [
        (source, index)
        for source in sources
        for index, track in enumerate(source.tracks)
        if sensor in (None, track.sensor)
    ]
    if len(found) != 1:
        raise InputError("choose one sensor with sensor=")
    source, index = found[0]
    track = source.tracks[index]
    blocks = [block for block in source.blocks() if block.track == index]
    values = {name: np.concatenate([b.values[name] for b in blocks]) for name in track.channels}
    time = np.concatenate([block.time for block in blocks])
    return Recording(track.rate_hz, time=time, start=source.start, **values)
