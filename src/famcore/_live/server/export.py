"""Everything that is stored about one subject, as a zip of JSON and CSV files."""

import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from famcore._live.server import falls, history, results, samples
from famcore._live.server.database import Db
from famcore._live.server.limits import LATEST_TIME
from famcore._provenance import Provenance
from famcore._sensors import THIGH_SITES
from famcore._timeline import Columns, Timeline

VERSION = 1

_UNITS = {"acc": "m/s^2", "gyr": "rad/s", "mag": "uT"}
_TILTS = [f"{site}_tilt_deg" for site in ("trunk", *THIGH_SITES)]
_SAMPLES_AT_ONCE_S = 600


def write_export(db: Db, subject: int, name: str, file: IO[bytes]) -> None:
    sites = db.execute("SELECT site FROM sensors WHERE subject = ?", (subject,)).fetchall()
    mountings = db.execute("SELECT site, learnt FROM mountings WHERE subject = ?", (subject,))
    about = {
        "format_version": VERSION,
        "id": name,
        "summary": results.summary(db, subject, 0, LATEST_TIME),
        "falls": falls.listed(db, subject, 0, LATEST_TIME),
        "mountings": [{"site": site, **json.loads(learnt)} for site, learnt in mountings],
    }
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("subject.json", json.dumps(about, indent=2))
        for table in ("epochs", "steps", "transitions", "leans"):
            _write_csv(archive, f"{table}.csv", _events(db, subject, table))
        for (site,) in sites:
            _write_csv(archive, f"samples/{site}.csv", _samples(db, subject, site))


def _write_csv(archive: zipfile.ZipFile, name: str, parts: Iterable[Mapping[str, Any]]) -> None:
    with archive.open(name, "w", force_zip64=True) as file:
        for index, columns in enumerate(parts):
            table = pa.table({k: pa.array(v, from_pandas=True) for k, v in columns.items()})
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=not index))


def _events(db: Db, subject: int, table: str) -> Iterator[Columns]:
    for span in list(history.days(db, subject, 0, LATEST_TIME)) or [(0, 0)]:
        day = Timeline._of(history.read(db, subject, *span), Provenance())
        columns = getattr(day, table)
        if table == "epochs":
            tilts = history.read_epochs(db, subject, *span)["values"][:, 2:]
            columns |= zip(_TILTS, tilts.T, strict=True)
        yield columns


def _samples(db: Db, subject: int, site: str) -> Iterator[Columns]:
    rows = db.execute(
        "SELECT DISTINCT channels FROM samples WHERE subject = ? AND site = ?", (subject, site)
    )
    stored = {channel for (channels,) in rows for channel in channels.split()}
    channels = [channel for channel in _UNITS if channel in stored]
    names = [f"{site}_{c}_{axis} ({_UNITS[c]})" for c in channels for axis in "xyz"]
    query = "SELECT min(start) FROM samples WHERE subject = ? AND start >= ?"
    end = 0.0
    while (start := db.execute(query, (subject, end)).fetchone()[0]) is not None:
        end = start + _SAMPLES_AT_ONCE_S
        blocks = [
            b for b in samples.read(db, subject, start, end) if b.site == site and b.start >= start
        ]
        if blocks:
            values = np.vstack([np.hstack([b.channel(c) for c in channels]) for b in blocks])
            time = np.concatenate([block.time for block in blocks]).round(6)
            yield {"time": time, **dict(zip(names, values.T, strict=True))}
