"""Alerts on disk. Each is written in the transaction of its cause, and leaves once delivered."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import NamedTuple

from famcore._live.server.database import Db

_LATE_S = 120


class Alert(NamedTuple):
    kind: str
    title: str
    body: str


@dataclass
class Outbox:
    channels: Sequence[str]
    """A digest of each channel's URL. The URLs hold passwords, and are never stored."""
    zone: tzinfo | None
    raised: bool = False
    """Whether the couriers have something new to be woken for."""

    def fall_confirmed(self, db: Db, subject: int, time: float, now: float) -> None:
        body = f"fell {self._when(time, now)} and has stayed down. Please check on them now."
        self._add(db, subject, "fall", "Fall confirmed", body, now)

    def fall_unresolved(self, db: Db, subject: int, time: float, now: float) -> None:
        body = (
            f"may have fallen: a fall was suspected {self._when(time, now)}, and then the data "
            "stopped or were interrupted. Please check on them now."
        )
        self._add(db, subject, "fall", "Possible fall", body, now)

    def gone_silent(self, db: Db, subject: int, sites: list[str], since: float, now: float) -> None:
        names = " and ".join(site.replace("_", " ") for site in sites)
        body = (
            f"has a silent sensor: no data from the {names} since {self._clock(since)}. "
            "A fall may go unnoticed. Please check its battery and connection."
        )
        self._add(db, subject, "silence", "Sensor silent", body, now)

    def test(self, db: Db, now: float) -> None:
        body = f"Alerts from famcore reach you here. Sent at {self._clock(now)}."
        self._add(db, None, "test", "Test alert", body, now)

    def storage_failing(self, since: float) -> Alert:
        """The one alert that is never on disk."""
        body = (
            f"The monitor has been unable to store data since {self._clock(since)}, so falls go "
            "unnoticed. Its disk may be full."
        )
        return Alert("storage", "Monitor failing", body)

    def waiting(self, db: Db, channel: str) -> dict[int, Alert]:
        """What the channel has yet to deliver, falls first."""
        rows = db.execute(
            "SELECT id, kind, title, body FROM outbox"
            " WHERE id NOT IN (SELECT alert FROM deliveries WHERE channel = ?)"
            " ORDER BY kind != 'fall', id",
            (channel,),
        )
        return {number: Alert(*fields) for number, *fields in rows}

    def mark_delivered(self, db: Db, alert: int, channel: str) -> None:
        db.execute("INSERT INTO deliveries SELECT id, ? FROM outbox WHERE id = ?", (channel, alert))
        self.drop_delivered(db)

    def drop_delivered(self, db: Db) -> None:
        """With no channel at all, alerts from an earlier run go on waiting for one."""
        marks = ", ".join("?" * len(self.channels))
        db.execute(
            "DELETE FROM outbox WHERE id IN (SELECT alert FROM deliveries"
            f" WHERE channel IN ({marks}) GROUP BY alert HAVING count(*) = ?)",
            (*self.channels, len(self.channels)),
        )

    def _add(
        self, db: Db, subject: int | None, kind: str, title: str, body: str, now: float
    ) -> None:
        if not self.channels:
            return
        if subject is not None:
            (name,) = db.execute("SELECT name FROM subjects WHERE id = ?", (subject,)).fetchone()
            title, body = f"{title}: {name}", f"{name} {body}"
        db.execute(
            "INSERT INTO outbox (subject, kind, title, body, raised_at) VALUES (?, ?, ?, ?, ?)",
            (subject, kind, title, body, now),
        )
        self.raised = True

    def _when(self, time: float, now: float) -> str:
        if abs(now - time) < _LATE_S:
            return f"at {self._clock(time)}"
        return f"at {self._clock(time)} by the sensor's clock (learnt at {self._clock(now)})"

    def _clock(self, time: float) -> str:
        return datetime.fromtimestamp(time, self.zone).strftime("%H:%M:%S on %d %b %Y")
