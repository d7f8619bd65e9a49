"""The database's tables. Each release appends a migration and leaves the earlier ones alone."""

import sqlite3

from famcore._errors import InputError

APPLICATION_ID = int.from_bytes(b"famc")

# Times are Unix seconds: on the device's clock, except those named *_at, which are on the server's.
_VERSION_1 = """
CREATE TABLE subjects (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    expired_until REAL NOT NULL DEFAULT 0,
    activity TEXT,
    fall_detection TEXT NOT NULL DEFAULT 'absent',
    warnings TEXT NOT NULL DEFAULT '',
    clash_at REAL
);
CREATE TABLE sensors (
    subject INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
    site TEXT NOT NULL,
    rate_hz REAL NOT NULL,
    last_time REAL NOT NULL,
    last_time_at REAL NOT NULL,
    heard_at REAL NOT NULL,
    mean_acc_m_s2 REAL NOT NULL,
    mean_span_s REAL NOT NULL,
    tilt_deg REAL,
    silence_alerted INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (subject, site)
) WITHOUT ROWID;
CREATE TABLE mountings (
    subject INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
    site TEXT NOT NULL,
    stated TEXT NOT NULL,
    learnt TEXT NOT NULL,
    PRIMARY KEY (subject, site, stated)
) WITHOUT ROWID;
CREATE TABLE samples (
    id INTEGER PRIMARY KEY,
    subject INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
    site TEXT NOT NULL,
    start REAL NOT NULL,
    end REAL NOT NULL,
    received_at REAL NOT NULL,
    rate_hz REAL NOT NULL,
    up TEXT,
    forward TEXT,
    channels TEXT NOT NULL,
    data BLOB NOT NULL
);
CREATE INDEX samples_by_time ON samples (subject, start, end, site);
CREATE TABLE minutes (
    subject INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
    minute INTEGER NOT NULL,
    sites TEXT NOT NULL,
    fall_detection TEXT NOT NULL,
    events BLOB NOT NULL,
    PRIMARY KEY (subject, minute)
);
CREATE TABLE falls (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    subject INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
    time REAL NOT NULL,
    stage TEXT NOT NULL,
    noticed_at REAL NOT NULL,
    alerted_at REAL,
    acknowledged_at REAL,
    acknowledged_by TEXT
);
CREATE INDEX falls_by_time ON falls (subject, time);
CREATE INDEX falls_in_progress ON falls (subject) WHERE stage = 'suspected' AND alerted_at IS NULL;
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    subject INTEGER REFERENCES subjects ON DELETE CASCADE,
    kind TEXT NOT NULL,
    title TEXT NOT NULL,
    body TEXT NOT NULL,
    raised_at REAL NOT NULL
);
CREATE TABLE deliveries (
    alert INTEGER NOT NULL REFERENCES outbox ON DELETE CASCADE,
    channel TEXT NOT NULL,
    PRIMARY KEY (alert, channel)
) WITHOUT ROWID;
CREATE TABLE tokens (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    digest BLOB NOT NULL UNIQUE,
    role TEXT NOT NULL,
    label TEXT NOT NULL,
    created_at REAL NOT NULL
);
CREATE TABLE grants (
    token INTEGER NOT NULL REFERENCES tokens ON DELETE CASCADE,
    subject INTEGER NOT NULL REFERENCES subjects ON DELETE CASCADE,
    PRIMARY KEY (token, subject)
) WITHOUT ROWID;
"""

MIGRATIONS = (_VERSION_1,)


def migrate(db: sqlite3.Connection, name: str) -> None:
    """Bring a new or older database up to date. Any other file is refused and left untouched."""
    (owner,) = db.execute("PRAGMA application_id").fetchone()
    (version,) = db.execute("PRAGMA user_version").fetchone()
    if owner != APPLICATION_ID and (
        owner or version or db.execute("SELECT 1 FROM sqlite_master").fetchone()
    ):
        raise InputError(f"{name} is another program's database; give --db another file")
    if version > len(MIGRATIONS):
        raise InputError(
            f"{name} has schema version {version}, and this famcore knows up to "
            f"{len(MIGRATIONS)}; upgrade famcore"
        )
    for number, script in enumerate(MIGRATIONS[version:], version + 1):
        db.executescript(
            f"BEGIN; {script}; PRAGMA application_id = {APPLICATION_ID}; "
            f"PRAGMA user_version = {number}; COMMIT"
        )
