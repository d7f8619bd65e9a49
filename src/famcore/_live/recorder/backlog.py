"""The batches that a server has not yet acknowledged, on disk."""

import json
import sqlite3
import threading
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from famcore._checks import MAX_ACC_M_S2, Floats
from famcore._errors import InputError
from famcore._live.recorder.aligning import Frames
from famcore._sensors import Sensor

FILE_NAME = "backlog.sqlite"
_VERSION = 1
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS batches (
    id INTEGER PRIMARY KEY AUTOINCREMENT, url TEXT NOT NULL, subject TEXT NOT NULL,
    body BLOB NOT NULL
);
CREATE INDEX IF NOT EXISTS by_destination ON batches (url, subject, id);
PRAGMA user_version = {_VERSION};
COMMIT;
"""
_MOST_REQUEST_S = 60
_MOST_REQUEST_VECTORS = 20_000  # about 500 kB
_DECIMALS = 4

Batch = dict[str, Any]
"""The body of POST /api/v1/subjects/{id}/samples."""


class Request(NamedTuple):
    subject: str
    batch: Batch
    ids: list[int]


def to_batch(
    frames: Frames, start_unix_s: float, rate_hz: float, sensors: Mapping[str, Sensor]
) -> Batch:
    signals: dict[str, Any] = {}
    for site, channels in frames.sites.items():
        sensor = sensors.get(site)
        axes = {"up": sensor.up, "forward": sensor.forward} if sensor else {}
        signals[site] = {name: axis for name, axis in axes.items() if axis}
        signals[site] |= {channel: _as_lists(vectors) for channel, vectors in channels.items()}
    return {"time": start_unix_s + frames.first / rate_hz, "rate": rate_hz, "sensors": signals}


def _as_lists(vectors: Floats) -> list[list[float | None]]:
    """JSON has null for a missing value, and no NaN."""
    present = np.abs(vectors) <= MAX_ACC_M_S2
    rows: list[list[float | None]] = np.where(present, vectors, 0).round(_DECIMALS).tolist()
    for row in np.flatnonzero(~present.all(axis=1)):
        rows[row] = [None] * 3
    return rows


def _length(batch: Batch) -> int:
    return len(next(iter(batch["sensors"].values()))["acc"])


def _join(batch: Batch, following: Batch) -> bool:
    """Extends batch, if the other carries straight on from it and the two are not too large."""

    def layout(batch: Batch) -> dict[tuple[str, str], str | None]:
        return {
            (site, key): None if isinstance(value, list) else value
            for site, signals in batch["sensors"].items()
            for key, value in signals.items()
        }

    rate_hz, length = batch["rate"], _length(batch) + _length(following)
    channels = [key for key, axis in layout(batch).items() if axis is None]
    late_frames = (following["time"] - batch["time"]) * rate_hz - _length(batch)
    if (
        (following["rate"], layout(following)) != (rate_hz, layout(batch))
        or abs(late_frames) > 0.01
        or length > min(_MOST_REQUEST_S * rate_hz, _MOST_REQUEST_VECTORS / len(channels))
    ):
        return False
    for site, channel in channels:
        batch["sensors"][site][channel] += following["sensors"][site][channel]
    return True


class Backlog:
    """For one server, and one subject or (to send only) all of them. Threads may share it."""

    def __init__(self, folder: Path, url: str, subject: str | None) -> None:
        self.path = folder / FILE_NAME
        self._destination = {"url": url, "subject": subject}
        self._mine = "url = :url" + (" AND subject = :subject" if subject else "")
        self._lock = threading.Lock()
        try:
            self._db = sqlite3.connect(self.path, isolation_level=None, check_same_thread=False)
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            if version == 0:
                self._db.executescript(_SCHEMA)
        except sqlite3.Error as error:
            raise InputError(f"{self.path} cannot be used ({error}); move it away") from None
        if version > _VERSION:
            self._db.close()
            raise InputError(
                f"{self.path} has format version {version}; upgrade famcore to send it"
            )

    def waiting(self) -> bool:
        return bool(self._run(f"SELECT 1 FROM batches WHERE {self._mine} LIMIT 1"))

    def add(self, batch: Batch) -> None:
        body = zlib.compress(json.dumps(batch, separators=(",", ":")).encode(), 1)
        self._run("INSERT INTO batches VALUES (NULL, :url, :subject, :body)", body=body)

    def oldest(self, alone_until_id: int = 0) -> Request | None:
        """The oldest batch, joined with those that follow on, so that a long backlog goes fast."""
        rows = self._run(
            f"SELECT id, subject, body FROM batches WHERE {self._mine} ORDER BY id LIMIT :most",
            most=_MOST_REQUEST_S,
        )
        request = None
        for id_, subject, body in rows:
            try:
                batch = json.loads(zlib.decompress(body))
            except zlib.error:  # one batch spoilt on disk must not hold up the rest for good
                self.remove([id_])
                raise OSError(f"a damaged batch in {self.path} was dropped") from None
            if request is None:
                request = Request(subject, batch, [])
            elif (
                id_ <= alone_until_id
                or subject != request.subject
                or not _join(request.batch, batch)
            ):
                break
            request.ids.append(id_)
        return request

    def remove(self, ids: list[int]) -> None:
        """Takes the ids of a request, which are a run among this backlog's."""
        between = f"DELETE FROM batches WHERE {self._mine} AND id BETWEEN :first AND :last"
        self._run(between, first=ids[0], last=ids[-1])

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def _run(self, statement: str, **values: object) -> list[Any]:
        try:
            with self._lock:
                return self._db.execute(statement, self._destination | values).fetchall()
        except sqlite3.Error as error:
            raise OSError(f"{self.path}: {error}") from None
