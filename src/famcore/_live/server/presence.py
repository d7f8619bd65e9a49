"""What is known of each subject now: who is sending, what they are doing, and what is amiss."""

import math
import sqlite3
from collections import defaultdict
from itertools import starmap
from typing import Any

import numpy as np

from famcore._checks import GRAVITY_M_S2
from famcore._live.server.batches import SITES
from famcore._live.server.blocks import Block
from famcore._live.server.database import Db
from famcore._live.server.stream import Stream
from famcore._sensors import TRACKED_SITES, TRUNK_SITES, axis_vector

STALE_S = 15
_PROMPT_S = 5
_WRONG_CLOCK_S = 60
_FORGOTTEN_S = 86_400  # a sensor that is silent this long, while others send, has been put away
_MEAN_S = 30
_MEAN_RATE_HZ = 10


def note_samples(db: Db, subject: int, site: str, blocks: list[Block], now: float) -> bool:
    """Record that a sensor sent new samples. Says whether they are its present or a backlog."""
    last = blocks[-1]
    old = db.execute(
        "SELECT * FROM sensors WHERE subject = ? AND site = ?", (subject, site)
    ).fetchone()
    if old and _is_backlog(old, last.end, now):
        db.execute(
            "UPDATE sensors SET heard_at = ?, silence_alerted = 0 WHERE subject = ? AND site = ?",
            (now, subject, site),
        )
        return False
    acc = last.channel("acc")
    span_s = len(acc) / last.rate_hz
    some = acc[:: math.ceil(last.rate_hz / _MEAN_RATE_HZ)].tolist()
    mean, mean_span_s = sum(starmap(math.hypot, some)) / len(some), span_s
    if old:
        mean_span_s = min(old["mean_span_s"] + span_s, _MEAN_S)
        mean = old["mean_acc_m_s2"] + (mean - old["mean_acc_m_s2"]) * min(span_s / mean_span_s, 1)
    db.execute(
        "INSERT OR REPLACE INTO sensors VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
        (subject, site, last.rate_hz, last.end, now, now, mean, mean_span_s, _limb_tilt_deg(last)),
    )
    return True


def note_activity(db: Db, subject: int, stream: Stream) -> None:
    tracker, provenance = stream.tracker, stream.provenance
    db.execute(
        "UPDATE subjects SET activity = ?, fall_detection = ?, warnings = ? WHERE id = ?",
        (tracker.activity, provenance.fall_detection, "\n".join(provenance.warnings), subject),
    )
    tilts = zip(stream.layout.sensors, map(float, tracker.tilt_deg), strict=True)
    db.executemany(
        "UPDATE sensors SET tilt_deg = ? WHERE subject = ? AND site = ?",
        [(tilt, subject, sensor.site) for sensor, tilt in tilts],
    )


def describe(db: Db, names: frozenset[str] | None, now: float) -> list[dict[str, Any]]:
    """The named subjects, or all."""
    sensors, falls = defaultdict(list), defaultdict(list)
    rows = db.execute("SELECT * FROM sensors")
    for row in sorted(rows, key=lambda row: SITES.index(row["site"])):
        sensors[row["subject"]].append(row)
    for row in db.execute("SELECT * FROM falls WHERE acknowledged_at IS NULL ORDER BY time"):
        falls[row["subject"]].append(
            {key: row[key] for key in ("id", "time", "stage", "alerted_at")}
        )
    return [
        {**_describe_subject(row, sensors[row["id"]], now), "falls": falls[row["id"]]}
        for row in db.execute("SELECT * FROM subjects ORDER BY name COLLATE NOCASE")
        if names is None or row["name"] in names
    ]


def _describe_subject(subject: sqlite3.Row, rows: list[sqlite3.Row], now: float) -> dict[str, Any]:
    heard_at = max((row["heard_at"] for row in rows), default=None)
    sensors = [
        _describe_sensor(row, now)
        for row in rows
        if heard_at is not None and row["heard_at"] > heard_at - _FORGOTTEN_S
    ]
    working = [s for s in sensors if not s["stale"] and "units" not in s["problems"]]
    tracked = [sensor for sensor in working if sensor["site"] in TRACKED_SITES]
    has_trunk = any(sensor["site"] in TRUNK_SITES for sensor in tracked)
    return {
        "id": subject["name"],
        "activity": subject["activity"],
        "heard_at": heard_at,
        "stale": not tracked or all("late" in sensor["problems"] for sensor in tracked),
        "fall_detection": subject["fall_detection"] if has_trunk else "absent",
        "warnings": subject["warnings"].splitlines(),
        "clash": now - (subject["clash_at"] or 0) < _WRONG_CLOCK_S,
        "sensors": sensors,
    }


def _describe_sensor(row: sqlite3.Row, now: float) -> dict[str, Any]:
    lag_s = row["last_time_at"] - row["last_time"]
    # Over many seconds the mean stays near gravity, even in a run. Other units are far outside.
    plausible = 0.5 < row["mean_acc_m_s2"] / GRAVITY_M_S2 < 4 or row["mean_span_s"] < 3
    problems = {
        "late": lag_s > _WRONG_CLOCK_S,
        "ahead": lag_s < -_WRONG_CLOCK_S,
        "units": not plausible,
    }
    return {
        **{key: row[key] for key in ("site", "rate_hz", "heard_at", "last_time", "tilt_deg")},
        "stale": now - row["heard_at"] > STALE_S,
        "problems": [name for name, present in problems.items() if present],
    }


def _is_backlog(sensor: sqlite3.Row, end: float, now: float) -> bool:
    """Older samples are the present after all if a fast clock was set, or no newer ones come."""
    return bool(
        end < sensor["last_time"]
        and abs(end - now) >= min(abs(sensor["last_time"] - now), _PROMPT_S)
        and now - sensor["last_time_at"] < STALE_S
    )


def _limb_tilt_deg(block: Block) -> float | None:
    """The angle of `up` from the vertical. A limb that states no axis is measured along +y."""
    if block.site in TRACKED_SITES:
        return None
    gravity = block.channel("acc")[-math.ceil(block.rate_hz / 2) :].mean(axis=0, dtype=float)
    up = axis_vector(block.up or "+y")
    return math.degrees(math.atan2(np.linalg.norm(np.cross(gravity, up)), gravity @ up))
