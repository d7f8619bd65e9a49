"""Falls on disk: one row for each, however often its samples are replayed."""

from dataclasses import dataclass
from typing import Any

from famcore._events import FallStage
from famcore._live.server.database import Db
from famcore._live.server.outbox import Outbox
from famcore._live.server.stream import Layout, find_layout
from famcore._records import STAGES, EventType, Records

_SAME_FALL_S = 3.0  # a replay, or another release, may place the impact a little differently
_SUSPICION_S = 5.0  # samples later than this after an impact have no say in suspecting it


@dataclass(frozen=True)
class Watch:
    """Compares the falls that a stream reports, after new samples came, with those on disk."""

    subject: int
    new_samples_start: float
    now: float
    outbox: Outbox

    def review(self, db: Db, events: Records, layout: Layout, start: float, end: float) -> None:
        """`events` hold the latest word on every fall with its impact in [start, end)."""
        reported = events.compress(events["type"] == EventType.FALL.value)
        stages = dict(zip(reported["time"].tolist(), reported["code"].tolist(), strict=True))
        found = [
            self._record(db, time, STAGES[code])
            for time, code in stages.items()
            if time < end or STAGES[code] != FallStage.SUSPECTED
        ]
        # A suspicion that rested on incomplete samples is withdrawn, unless someone has been told.
        doubted = db.execute(
            "SELECT id, time FROM falls WHERE subject = ? AND time >= ? AND time < ?"
            " AND alerted_at IS NULL AND acknowledged_at IS NULL",
            (self.subject, max(start, self.new_samples_start - _SUSPICION_S), end),
        )
        for fall, time in doubted.fetchall():
            if fall not in found and self._has_seen(db, layout, time):
                db.execute("DELETE FROM falls WHERE id = ?", (fall,))

    def _has_seen(self, db: Db, layout: Layout, time: float) -> bool:
        """A stream for another trunk sensor, mounting or rate is no judge of that moment."""
        then = find_layout(db, self.subject, time, time)
        return then is not None and layout.leads_like(then)

    def _record(self, db: Db, time: float, stage: FallStage) -> int:
        fall = db.execute(
            "SELECT * FROM falls WHERE subject = ?1 AND time BETWEEN ?2 - ?3 AND ?2 + ?3"
            " ORDER BY abs(time - ?2)",
            (self.subject, time, _SAME_FALL_S),
        ).fetchone()
        if fall is None:
            fall = db.execute(
                "INSERT INTO falls (subject, time, stage, noticed_at)"
                " VALUES (?, ?, 'suspected', ?) RETURNING *",
                (self.subject, time, self.now),
            ).fetchone()
        if fall["stage"] not in (stage, FallStage.CONFIRMED):
            db.execute("UPDATE falls SET stage = ? WHERE id = ?", (stage, fall["id"]))
            if stage == FallStage.CONFIRMED:  # whoever saw the suspicion must look again
                db.execute(
                    "UPDATE falls SET alerted_at = ?, acknowledged_at = NULL,"
                    " acknowledged_by = NULL WHERE id = ?",
                    (self.now, fall["id"]),
                )
                self.outbox.fall_confirmed(db, self.subject, fall["time"], self.now)
        return int(fall["id"])


def listed(db: Db, subject: int, start: float, end: float) -> list[dict[str, Any]]:
    rows = db.execute(
        "SELECT id, time, stage, alerted_at, acknowledged_at, acknowledged_by FROM falls"
        " WHERE subject = ? AND time >= ? AND time < ? ORDER BY time",
        (subject, start, end),
    )
    return [dict(row) for row in rows]


def acknowledge(db: Db, subject: int, fall: int, by: str, now: float) -> bool:
    """Whether there is such a fall. The first acknowledgement stands."""
    changed = db.execute(
        "UPDATE falls SET acknowledged_at = coalesce(acknowledged_at, ?),"
        " acknowledged_by = coalesce(acknowledged_by, ?) WHERE id = ? AND subject = ?",
        (now, by, fall, subject),
    )
    return changed.rowcount > 0
