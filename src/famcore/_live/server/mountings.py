"""How each sensor was found to sit, kept so that a new stream need not wait for a walk."""

import json
from collections.abc import Mapping

import numpy as np

from famcore._live.server.database import Db
from famcore._sensors import Sensor
from famcore._tracker import Mounting

_ONE = "subject = ? AND site = ? AND stated = ?"


def save(db: Db, subject: int, mountings: Mapping[Sensor, Mounting]) -> None:
    for sensor, (up, forward, walking_s) in mountings.items():
        if up is None:
            db.execute(f"DELETE FROM mountings WHERE {_ONE}", _key(subject, sensor))
            continue
        learnt = {
            "up": up.tolist(),
            "forward": None if forward is None else forward.tolist(),
            "walking_s": walking_s,
        }
        db.execute(
            "INSERT OR REPLACE INTO mountings VALUES (?, ?, ?, ?)",
            (*_key(subject, sensor), json.dumps(learnt)),
        )


def load(db: Db, subject: int, sensors: tuple[Sensor, ...]) -> dict[Sensor, Mounting]:
    mountings = {}
    for sensor in sensors:
        query = f"SELECT learnt FROM mountings WHERE {_ONE}"
        if row := db.execute(query, _key(subject, sensor)).fetchone():
            learnt = json.loads(row["learnt"])
            forward = learnt["forward"] and np.array(learnt["forward"])
            mountings[sensor] = Mounting(np.array(learnt["up"]), forward, learnt["walking_s"])
    return mountings


def _key(subject: int, sensor: Sensor) -> tuple[int, str, str]:
    """A sensor that states other axes is worn another way, and is learnt afresh."""
    return subject, sensor.site, f"{sensor.up or ''},{sensor.forward or ''}"
