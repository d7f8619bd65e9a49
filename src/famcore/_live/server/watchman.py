"""Raises the alerts that no batch can cause, because they are about data that do not come."""

from itertools import groupby

from famcore._live.server.database import Db
from famcore._live.server.outbox import Outbox
from famcore._live.server.presence import STALE_S
from famcore._sensors import TRUNK_SITES

_UNRESOLVED_S = 60  # samples that never settle a suspicion, such as a backlog's, do not delay it


def alert_unresolved_falls(db: Db, outbox: Outbox, started_at: float, now: float) -> None:
    """Time counts from the server's start at the earliest, to let senders catch up."""
    if now - started_at < STALE_S:
        return
    marks = ", ".join("?" * len(TRUNK_SITES))
    rows = db.execute(
        "SELECT *, (SELECT max(heard_at) FROM sensors WHERE subject = falls.subject"
        f" AND site IN ({marks})) AS heard_at"
        " FROM falls WHERE stage = 'suspected' AND alerted_at IS NULL",
        TRUNK_SITES,
    )
    for fall in rows.fetchall():
        waited_s = now - max(fall["noticed_at"], started_at)
        if now - fall["heard_at"] > STALE_S or waited_s > _UNRESOLVED_S:
            db.execute("UPDATE falls SET alerted_at = ? WHERE id = ?", (now, fall["id"]))
            outbox.fall_unresolved(db, fall["subject"], fall["time"], now)


def alert_silent_sensors(
    db: Db, outbox: Outbox, silence_s: float, started_at: float, now: float
) -> None:
    """Once for each silence. Sensors that stopped at about the same time share one alert."""
    if now - started_at < silence_s:
        return
    rows = db.execute(
        "SELECT subject, site, heard_at FROM sensors WHERE NOT silence_alerted AND heard_at < ?"
        " ORDER BY subject",
        (now - silence_s / 2,),
    )
    for subject, group in groupby(rows.fetchall(), key=lambda row: row["subject"]):
        heard_at = {row["site"]: row["heard_at"] for row in group}
        if min(heard_at.values()) < now - silence_s:
            db.executemany(
                "UPDATE sensors SET silence_alerted = 1 WHERE subject = ? AND site = ?",
                [(subject, site) for site in heard_at],
            )
            outbox.gone_silent(db, subject, list(heard_at), max(heard_at.values()), now)
