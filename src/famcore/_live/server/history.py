"""Epochs, steps, transitions and leans on disk, kept for good in a row for each minute."""

import math
from collections.abc import Iterator

import numpy as np

from famcore._events import Activity, TransitionKind
from famcore._live.server.database import Db
from famcore._provenance import Provenance
from famcore._records import ACTIVITIES, KINDS, RECORD, EventType, Records
from famcore._sensors import THIGH_SITES, TRUNK_SITES

DAY_S = 86_400

# An epoch's values are step frequency, intensity and the tilt of trunk, left and right thigh.
# A transition's are its duration and peak lean, and a lean's is its angle.
_STORED = np.dtype([("code", "u1"), ("time", "<f8"), ("values", "<f4", 5)])

# A stored code is an index into this list, which may only grow, whatever the core's codes do.
_STORED_NAMES = (
    *("standing", "sitting", "lying", "walking", "running", "cycling", "transition"),
    *("unknown_posture", "unknown_movement", "not_worn", "no_data"),
    *("sit_to_stand", "stand_to_sit", "sit_to_lie", "lie_to_sit", "stand_to_lie", "lie_to_stand"),
    *("step", "lean"),
)
_MEANINGS = {
    **{str(name): (EventType.EPOCH, code) for code, name in enumerate(Activity)},
    **{str(name): (EventType.TRANSITION, code) for code, name in enumerate(TransitionKind)},
    "step": (EventType.STEP, 0),
    "lean": (EventType.LEAN, 0),
}
_TYPE_OF, _CODE_OF = np.array([_MEANINGS[name] for name in _STORED_NAMES]).T
_STORED_CODE_OF = np.zeros((len(EventType), max(len(ACTIVITIES), len(KINDS))), np.uint8)
for _name, _meaning in _MEANINGS.items():
    _STORED_CODE_OF[_meaning] = _STORED_NAMES.index(_name)

# NumPy compares with an enum's member several times as slowly as with an int.
_EPOCH, _TRANSITION, _FALL = map(int, (EventType.EPOCH, EventType.TRANSITION, EventType.FALL))

NO_DATA = ACTIVITIES.index(Activity.NO_DATA)


def tilt_column(site: str) -> int:
    """Where an epoch that is read from here has the site's tilt, among its values."""
    return 2 if site in TRUNK_SITES else 3 + THIGH_SITES.index(site)


def rewrite(db: Db, subject: int, records: Records, provenance: Provenance) -> bool:
    """Replace each second that the records label, and say whether any label changed.

    Other seconds keep what they have, so nothing is lost where the samples have expired.
    """
    seconds = np.floor(records["time"])
    labelled = (records["type"] == _EPOCH) & (records["code"] != NO_DATA)
    minutes, offsets = np.divmod(seconds.astype(np.int64), 60)
    stored = _encode(records, provenance.sites)
    changed = False
    for minute in sorted(set(minutes[labelled].tolist())):
        inside = minutes == minute
        replaced = np.zeros(60, bool)
        replaced[offsets[inside & labelled]] = True
        new = stored.compress(inside & replaced[offsets] & (records["type"] != _FALL))
        row = db.execute(
            "SELECT * FROM minutes WHERE subject = ? AND minute = ?", (subject, minute)
        ).fetchone()
        old = np.frombuffer(row["events"] if row else b"", _STORED)
        outdated = replaced[old["time"].astype(np.int64) % 60]
        changed = changed or _labels(old.compress(outdated)) != _labels(new)
        events = old.compress(~outdated).tobytes() + new.tobytes()
        sites = " ".join(sorted({*provenance.sites, *(row["sites"].split() if row else ())}))
        if not row or events != row["events"]:
            db.execute(
                "INSERT INTO minutes VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (subject, minute)"
                " DO UPDATE SET sites = ?3, fall_detection = ?4, events = ?5",
                (subject, minute, sites, provenance.fall_detection, events),
            )
    return changed


def read(db: Db, subject: int, start: float, end: float) -> Records:
    """The events that begin in [start, end), in order and in Unix time. Gaps have no epochs."""
    rows = db.execute(
        "SELECT events FROM minutes WHERE subject = ? AND minute BETWEEN ? AND ?",
        (subject, start // 60, end // 60),
    )
    stored = np.frombuffer(b"".join(row[0] for row in rows), _STORED)
    stored = stored[(start <= stored["time"]) & (stored["time"] < end)]
    return _decode(stored[np.argsort(stored["time"], kind="stable")])


def read_epochs(db: Db, subject: int, start: float, end: float) -> Records:
    records = read(db, subject, start, end)
    epochs: Records = records[records["type"] == _EPOCH]
    return epochs


def extent(db: Db, subject: int, start: float, end: float) -> tuple[int, int] | None:
    """The whole seconds of [start, end) from the subject's first ever label to the last."""
    first, last = db.execute(
        "SELECT (SELECT min(minute) FROM minutes WHERE subject = ?1),"
        " (SELECT max(minute) FROM minutes WHERE subject = ?1)",
        (subject,),
    ).fetchone()
    if first is None:
        return None
    start = max(start, read_epochs(db, subject, 60 * first, 60 * first + 60)["time"][0])
    end = min(end, read_epochs(db, subject, 60 * last, 60 * last + 60)["time"][-1] + 1)
    return (math.ceil(start), math.ceil(end)) if math.ceil(start) < math.ceil(end) else None


def days(db: Db, subject: int, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Spans of up to a day that cover all that is stored in [start, end)."""
    query = "SELECT 60 * min(minute) FROM minutes WHERE subject = ? AND minute >= ?"
    while start < end:
        (first,) = db.execute(query, (subject, start // 60)).fetchone()
        if first is None or first >= end:
            return
        first, start = max(first, start), min(first + DAY_S, end)
        yield first, start


def setups(db: Db, subject: int, start: float, end: float) -> list[tuple[list[str], str]]:
    """Each set of sites that was worn in the span, with its fall detection; the latest first."""
    rows = db.execute(
        "SELECT sites, fall_detection FROM minutes WHERE subject = ? AND minute BETWEEN ? AND ?"
        " GROUP BY sites, fall_detection ORDER BY max(minute) DESC",
        (subject, start // 60, (end - 1) // 60),
    )
    return [(sites.split(), detection) for sites, detection in rows]


def _labels(stored: Records) -> bytes:
    return bytes(stored["code"][_TYPE_OF[stored["code"]] == _EPOCH])


def _encode(records: Records, sites: tuple[str, ...]) -> Records:
    values = np.full((len(records), 5), np.nan)
    values[:, :2] = records["values"][:, :2]
    for index, site in enumerate(sites):
        values[:, tilt_column(site)] = records["values"][:, 2 + index]
    values[:, 0] -= records["time"] * (records["type"] == _TRANSITION)
    stored = np.empty(len(records), _STORED)
    stored["code"] = _STORED_CODE_OF[records["type"], records["code"]]
    stored["time"], stored["values"] = records["time"], values
    return stored


def _decode(stored: Records) -> Records:
    records = np.empty(len(stored), RECORD)
    records["type"], records["code"] = _TYPE_OF[stored["code"]], _CODE_OF[stored["code"]]
    records["time"], records["values"] = stored["time"], stored["values"]
    records["values"][:, 0] += records["time"] * (records["type"] == _TRANSITION)
    return records
