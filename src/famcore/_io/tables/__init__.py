"""Tables of samples."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow.csv

from famcore._errors import InputError
from famcore._io.options import Given
from famcore._io.source import Block, Source, Track
from famcore._io.units import UNITS


def open_table(path: Path, given: Given) -> Source:
    """Reads ISO times and SITE_x, SITE_y, SITE_z columns of acceleration."""
    head = pyarrow.csv.open_csv(path).read_next_batch()
    sites = [name[:-2] for name in head.schema.names if name.endswith("_x")]
    if not sites or not pyarrow.types.is_timestamp(head.schema.types[0]):
        raise InputError(f"{path}: expected a time column, then SITE_x, SITE_y and SITE_z")
    times = head[0].to_numpy()
    rate_hz = 1 / float(np.median(np.diff(times) / np.timedelta64(1, "s")))
    norm = np.median(np.linalg.norm([head[f"{sites[0]}_{a}"].to_numpy() for a in "xyz"], axis=0))
    unit = given.units.get("acc", UNITS["g" if norm < 3 else "m/s^2"])

    def blocks() -> Iterator[Block]:
        with path.open("rb") as file:
            for batch in pyarrow.csv.open_csv(file):
                time = (batch[0].to_numpy() - times[0]) / np.timedelta64(1, "s")
                for index, site in enumerate(sites):
                    acc = np.column_stack([batch[f"{site}_{a}"].to_numpy() for a in "xyz"])
                    fraction = file.tell() / path.stat().st_size
                    yield Block(index, time, {"acc": acc * unit.size}, fraction)

    tracks = tuple(Track(("acc",), rate_hz, None, site, {"acc": unit.name}) for site in sites)
    return Source(str(path), "table", tracks, blocks, times[0].astype("M8[us]").item())
