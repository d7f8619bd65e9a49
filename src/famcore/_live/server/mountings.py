"""How each sensor was found to sit, kept so that a new stream need not wait for a walk."""

import json
from collections.abc import Mapping

import numpy as np

from famcore._live.server.database import Db
from famcore._sensors import Sensor
from famcore._tracker import Mounting


def save(db: Db, subject: int, mountings: Mapping[Sensor, Mounting]) -> None:
    for sensor, (up, forward, walking_s) in mountings.items():
        if up is None:
            continue
        learnt = {
            "up": up.tolist(),
            "forward": None if forward is None else forward.tolist(),
            "walking_s": walking_s,
        }
        db.execute(
            "INSERT OR REPLACE INTO mountings VALUES (?, ?, ?, ?)",
            (subject, sensor.site, _stated(sensor), json.dumps(learnt)),
        )


def load(db: Db, subject: int, sensors: tuple[Sensor, ...]) -> dict[Sensor, Mounting]:
    mountings = {}
    for sensor in sensors:
        row = db.execute(
            "SELECT learnt FROM mountings WHERE subject = ? AND site = ? AND stated = ?",
            (subject, sensor.site, _stated(sensor)),
        ).fetchone()
        if row:
            learnt = json.loads(row["learnt"])
            forward = learnt["forward"] and np.array(learnt["forward"])
            mountings[sensor] = Mounting(np.array(learnt["up"]), forward, learnt["walking_s"])
    return mountings


def _stated(sensor: Sensor) -> str:
    """A sensor that states other axes is worn another way, and is learnt afresh."""
    return f"{sensor.up or ''},{sensor.forward or ''}"
