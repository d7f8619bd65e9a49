"""Tokens on disk. Each is 256 random bits, so a plain SHA-256 digest is safe to store."""

import hashlib
import secrets
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from famcore._errors import InputError
from famcore._live.server import subjects
from famcore._live.server.database import Db

Role: TypeAlias = Literal["admin", "carer", "device"]

_WITH_SUBJECTS = (
    "SELECT tokens.*, group_concat(name, ' ') AS subjects FROM tokens"
    " LEFT JOIN grants ON token = tokens.id LEFT JOIN subjects ON subject = subjects.id"
)
_SUBJECTS_WANTED = {
    "admin": "no subjects, as it covers all",
    "carer": "at least one subject",
    "device": "exactly one subject",
}


@dataclass(frozen=True)
class Holder:
    role: Role
    label: str
    subjects: frozenset[str] | None
    """None stands for all."""


def digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()


def create(db: Db, role: Role, names: list[str], label: str, now: float) -> dict[str, Any]:
    """Makes the subjects that are new. This is the only time that the token itself is known."""
    names = sorted(set(names))
    if not {"admin": not names, "carer": names, "device": len(names) == 1}[role]:
        raise InputError(f"a token of the role {role} names {_SUBJECTS_WANTED[role]}")
    token = "fam_" + secrets.token_urlsafe(32)
    number = db.execute(
        "INSERT INTO tokens (digest, role, label, created_at) VALUES (?, ?, ?, ?)",
        (digest(token), role, label, now),
    ).lastrowid
    for name in names:
        db.execute("INSERT INTO grants VALUES (?, ?)", (number, subjects.find_or_create(db, name)))
    return {"id": number, "token": token, "role": role, "subjects": names, "label": label}


def holder(db: Db, token: str) -> Holder | None:
    query = f"{_WITH_SUBJECTS} WHERE digest = ? GROUP BY tokens.id"
    row = db.execute(query, (digest(token),)).fetchone()
    if row is None:
        return None
    names = None if row["role"] == "admin" else frozenset((row["subjects"] or "").split())
    return Holder(row["role"], row["label"] or f"{row['role']} {row['id']}", names)


def listed(db: Db) -> list[dict[str, Any]]:
    return [
        {
            **{key: row[key] for key in ("id", "role", "label", "created_at")},
            "subjects": sorted((row["subjects"] or "").split()),
        }
        for row in db.execute(f"{_WITH_SUBJECTS} GROUP BY tokens.id")
    ]


def revoke(db: Db, number: int) -> bool:
    return db.execute("DELETE FROM tokens WHERE id = ?", (number,)).rowcount > 0
