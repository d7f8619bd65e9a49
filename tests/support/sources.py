"""Reads a whole device file in one pass, for tests of the readers."""

from types import SimpleNamespace

import numpy as np

from famcore._io.binary import open_binary


def load(path):
    source = open_binary(path)
    blocks = list(source.blocks())
    values = {
        name: np.concatenate([block.values[name] for block in blocks])
        for name in source.tracks[0].channels
    }
    return SimpleNamespace(
        source=source,
        track=source.tracks[0],
        blocks=blocks,
        time=np.concatenate([block.time for block in blocks]),
        idle=[span for block in blocks for span in block.idle],
        problems=" | ".join(source.problems),
        **values,
    )


def signal(count, size=15.0):
    """Different in every sample and axis, so that any shift shows."""
    return np.random.default_rng(count).uniform(-size, size, (count, 3))
