"""Turns what is stored into summaries, Timelines and the figures that the page draws."""

import math
from collections import defaultdict
from datetime import datetime, timedelta, tzinfo
from typing import Any

import numpy as np

from famcore._errors import InputError
from famcore._events import Activity, Fall, FallStage
from famcore._live.server import falls, history, samples
from famcore._live.server.database import Db
from famcore._live.server.limits import MAX_REPORT_DAYS
from famcore._live.server.times import midnight
from famcore._provenance import FallDetection, Provenance
from famcore._records import RECORD, EventType, Records, to_records
from famcore._sensors import THIGH_SITES, TRUNK_SITES, Sensor
from famcore._timeline import Timeline

_SIGNAL_S = 10
_SIGNAL_POINTS = 500


def summary(db: Db, subject: int, start: float, end: float) -> dict[str, Any]:
    """As Timeline.summary gives it, added up day by day so that years fit in memory."""
    total = Timeline._of(_fall_records(db, subject, start, end), Provenance()).summary()
    first, last = history.extent(db, subject, start, end) or (0, 0)
    for span in history.days(db, subject, first, last):
        part = Timeline._of(history.read(db, subject, *span), _provenance(db, subject, *span))
        total = _add(total, part.summary())
    total["seconds"][Activity.NO_DATA] = last - first - total["duration_s"]
    total["duration_s"] = last - first
    return total


def timeline(db: Db, subject: int, start: float, end: float, zone: tzinfo | None) -> Timeline:
    spans = list(history.days(db, subject, math.ceil(start), math.ceil(end)))
    extent = history.extent(db, subject, start, end)
    if not spans or not extent:
        raise InputError("there are no data for these days")
    first, last = max(extent[0], spans[0][0]), min(extent[1], spans[-1][1])
    if last - first > MAX_REPORT_DAYS * history.DAY_S + 3600:  # the hour when clocks go back
        raise InputError(f"a report covers at most {MAX_REPORT_DAYS} days; choose fewer")
    stored = history.read(db, subject, first, last)
    absent = np.ones(last - first, bool)
    absent[stored["time"][stored["type"] == EventType.EPOCH].astype(np.int64) - first] = False
    gaps = np.zeros(absent.sum(), RECORD)
    gaps["code"], gaps["time"], gaps["values"] = (
        history.NO_DATA,
        first + absent.nonzero()[0],
        np.nan,
    )
    records = np.concatenate([stored, gaps, _fall_records(db, subject, start, end)])
    records = records[np.argsort(records["time"], kind="stable")]
    records["time"] -= first
    records["values"][records["type"] == EventType.TRANSITION, 0] -= first
    provenance = _provenance(db, subject, first, last)
    tilts = records["values"][:, [history.tilt_column(site) for site in provenance.sites]]
    records["values"][:, 2 : 2 + tilts.shape[1]] = tilts
    return Timeline._of(records, provenance, datetime.fromtimestamp(first).astimezone(zone))


def day(db: Db, subject: int, time: float, zone: tzinfo | None) -> dict[str, Any]:
    """The chronograph as runs of [start, end, activity], with the day's totals and falls."""
    when = datetime.fromtimestamp(time, zone).date()
    start, end = midnight(when, zone), midnight(when + timedelta(1), zone)
    bouts = Timeline._of(history.read_epochs(db, subject, start, end), Provenance()).bouts
    return {
        "date": when.isoformat(),
        "start": start,
        "end": end,
        "bouts": list(zip(*(bouts[k].tolist() for k in ("start", "end", "activity")), strict=True)),
        "summary": summary(db, subject, start, end),
        "falls": falls.listed(db, subject, start, end),
    }


def signals(db: Db, subject: int) -> dict[str, list[list[float]]]:
    """Each sensor's last seconds, as rows of seconds before its latest sample, x, y and z."""
    rows: dict[str, list[list[float]]] = defaultdict(list)
    sensors = db.execute("SELECT site, last_time FROM sensors WHERE subject = ?", (subject,))
    for site, end in sensors.fetchall():
        for block in samples.read(db, subject, end - _SIGNAL_S, end):
            if block.site == site:
                table = np.column_stack([block.time - end, block.channel("acc")])
                table = table[(table[:, 0] >= -_SIGNAL_S) & (table[:, 0] < 0)]
                stride = math.ceil(block.rate_hz * _SIGNAL_S / _SIGNAL_POINTS)
                rows[site] += table[::stride].round(2).tolist()
    return rows


def _fall_records(db: Db, subject: int, start: float, end: float) -> Records:
    return to_records(
        Fall(time=fall["time"], stage=stage)
        for fall in falls.listed(db, subject, start, end)
        for stage in dict.fromkeys((FallStage.SUSPECTED, FallStage(fall["stage"])))
    )


def _provenance(db: Db, subject: int, start: float, end: float) -> Provenance:
    setups = history.setups(db, subject, start, end)
    worn = [site for sites, _ in setups for site in sites]
    trunks = [site for site in worn if site in TRUNK_SITES]
    sensors = tuple(map(Sensor, trunks[:1] + [site for site in THIGH_SITES if site in worn]))
    levels = {level for _, level in setups}
    detection: FallDetection = "reduced"
    if levels <= {"absent"}:
        detection = "absent"
    elif levels == {"full"}:
        detection = "full"
    changed = ("The set of sensors changed during this time.",) if len(setups) > 1 else ()
    return Provenance(sensors, fall_detection=detection, warnings=changed)


def _add(ours: Any, theirs: Any) -> Any:
    """None, for a count that could not be measured, gives way to a number."""
    if isinstance(ours, dict):
        return {key: _add(value, theirs[key]) for key, value in ours.items()}
    return theirs if ours is None else ours + (theirs or 0)
