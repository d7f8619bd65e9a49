"""The raw samples on disk. Each instant of each sensor is stored once."""

import sqlite3
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from famcore._live.server import history
from famcore._live.server.blocks import MAX_BLOCK_S, Block
from famcore._live.server.database import Db

_CLOCK_TOLERANCE_S = 2.0
_ROWS_PER_SWEEP = 2000

# Takes the subject, a start and an end. Bounding `start` on both sides lets the index do the work.
OVERLAPPING = f"subject = ?1 AND start > ?2 - {MAX_BLOCK_S + 1} AND start < ?3 AND end > ?2"


class ClashError(Exception):
    """Other samples are already stored for the whole time of a batch."""


def add(db: Db, subject: int, blocks: list[Block], now: float) -> list[Block]:
    """Store the samples that are new, and return them."""
    start, end = min(block.start for block in blocks), max(block.end for block in blocks)
    expired = _expired_seconds(db, subject, start, end)
    query = f"SELECT * FROM samples WHERE {OVERLAPPING} AND site = ?4"
    fresh, clashed = [], False
    overlaps = extent(db, subject, start, end) is not None
    for block in blocks:
        place = (subject, block.start, block.end, block.site)
        rows = db.execute(query, place).fetchall() if overlaps else []
        if not rows and not len(expired):
            fresh.append(block)
            continue
        if _contradicts(block, map(_decode, rows)):
            clashed = True
            # Samples that came before their own time had a fast clock, which has now been set.
            early = [row for row in rows if row["start"] > row["received_at"] + _CLOCK_TOLERANCE_S]
            db.executemany("DELETE FROM samples WHERE id = ?", [(row["id"],) for row in early])
            rows = [row for row in rows if row not in early]
        new = ~np.isin(np.floor(block.time), expired)
        for row in rows:
            new &= ~_covered(block, row["start"], row["end"], row["rate_hz"])
        fresh += block.select(new)
    if clashed and not fresh:
        raise ClashError(
            "other samples are already stored for this time; check the device's clock, and that "
            "no two devices send for the same site"
        )
    db.executemany(
        "INSERT INTO samples (subject, received_at, site, start, end, rate_hz, up, forward,"
        " channels, data) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [(subject, now, *_encode(block)) for block in fresh],
    )
    return fresh


def read(db: Db, subject: int, start: float, end: float) -> Iterator[Block]:
    """The blocks that overlap the span, in order of time."""
    query = f"SELECT * FROM samples WHERE {OVERLAPPING} ORDER BY start"
    return map(_decode, db.execute(query, (subject, start, end)))


def extent(db: Db, subject: int, start: float, end: float) -> tuple[float, float] | None:
    """From the first to the last sample within the span."""
    query = f"SELECT min(start), max(end) FROM samples WHERE {OVERLAPPING}"
    first, last = db.execute(query, (subject, start, end)).fetchone()
    return None if first is None else (max(first, start), min(last, end))


def exist(db: Db, subject: int, site: str, start: float, end: float) -> bool:
    query = f"SELECT 1 FROM samples WHERE {OVERLAPPING} AND site = ?4"
    return db.execute(query, (subject, start, end, site)).fetchone() is not None


def run_start(db: Db, subject: int, start: float, end: float, gap_s: float) -> float:
    """Where the samples that lead up to `end` begin: after the last such gap, or at `start`."""
    query = f"SELECT start, end FROM samples WHERE {OVERLAPPING} ORDER BY start DESC"
    for first, last in db.execute(query, (subject, start, end)).fetchall():
        if last < end - gap_s:
            break
        end = first
    return max(start, end)


def expire(db: Db, received_before: float) -> int:
    """Delete a few of the oldest blocks, so that the writer is soon free again. Counts them."""
    oldest = db.execute(
        "SELECT id, subject, end, received_at FROM samples ORDER BY id LIMIT ?", (_ROWS_PER_SWEEP,)
    )
    due = [row for row in oldest if row["received_at"] < received_before]
    db.executemany("DELETE FROM samples WHERE id = ?", [(row["id"],) for row in due])
    db.executemany(
        "UPDATE subjects SET expired_until = ?1 WHERE id = ?2 AND expired_until < ?1",
        [(row["end"], row["subject"]) for row in due],
    )
    return len(due)


def _expired_seconds(db: Db, subject: int, start: float, end: float) -> NDArray[np.float64]:
    """Seconds that have a label but no samples any more. A repeat of those is not new."""
    (until,) = db.execute("SELECT expired_until FROM subjects WHERE id = ?", (subject,)).fetchone()
    if start >= until:
        return np.empty(0)
    return history.read_epochs(db, subject, np.floor(start), min(end, until))["time"]


def _covered(block: Block, start: float, end: float, rate_hz: float) -> NDArray[np.bool_]:
    return (block.time >= start - 0.5 / rate_hz) & (block.time < end - 0.5 / rate_hz)


def _contradicts(block: Block, rivals: Iterable[Block]) -> bool:
    """Whether most of the block differs from what is stored. Jitter makes only its edges differ."""
    differing = 0
    for old in rivals:
        covered = _covered(block, old.start, old.end, old.rate_hz)
        nearest = np.searchsorted(old.time, block.time[covered] - 0.25 / old.rate_hz)
        theirs = old.channel("acc")[np.minimum(nearest, len(old.time) - 1)]
        differing += int((block.channel("acc")[covered] != theirs).any(axis=1).sum())
    return 2 * differing > len(block.time)


def _encode(block: Block) -> tuple[object, ...]:
    """`data` has a row of little-endian float32 for each sample: seconds from start, channels."""
    table = np.empty((len(block.time), 1 + 3 * len(block.channels)), "<f4")
    table[:, 0], table[:, 1:] = block.time - block.start, block.values
    mounting, channels = (block.up, block.forward), " ".join(block.channels)
    return block.site, block.start, block.end, block.rate_hz, *mounting, channels, table.tobytes()


def _decode(row: sqlite3.Row) -> Block:
    channels = tuple(row["channels"].split())
    table = np.frombuffer(row["data"], "<f4").reshape(-1, 1 + 3 * len(channels))
    time = table[:, 0].astype(np.float64) + row["start"]
    return Block(
        row["site"], row["rate_hz"], row["up"], row["forward"], channels, time, table[:, 1:]
    )
