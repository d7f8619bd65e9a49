"""The subjects on disk. Users know one by name; the tables, by a number that is never reused."""

from famcore._live.server.database import Db
from famcore._live.server.limits import check_subject_id

_ROWS_PER_ERASURE = 2000


class UnknownSubjectError(Exception):
    pass


def find(db: Db, name: str) -> int:
    row = db.execute("SELECT id FROM subjects WHERE name = ?", (name,)).fetchone()
    if row is None:
        raise UnknownSubjectError(f"there is no subject {name[:80]!r}")
    return int(row["id"])


def find_or_create(db: Db, name: str) -> int:
    try:
        return find(db, name)
    except UnknownSubjectError:
        db.execute("INSERT INTO subjects (name) VALUES (?)", (check_subject_id(name),))
        return find(db, name)


def erase_some(db: Db, subject: int) -> bool:
    """Delete a part only, so that others' batches get their turn. True once all is gone."""
    db.execute(
        "DELETE FROM tokens WHERE role = 'device'"
        " AND id IN (SELECT token FROM grants WHERE subject = ?)",
        (subject,),
    )
    for table in ("samples", "minutes"):
        some = f"SELECT rowid FROM {table} WHERE subject = ? LIMIT {_ROWS_PER_ERASURE}"
        deleted = db.execute(f"DELETE FROM {table} WHERE rowid IN ({some})", (subject,))
        if deleted.rowcount == _ROWS_PER_ERASURE:
            return False
    db.execute("DELETE FROM subjects WHERE id = ?", (subject,))
    return True
