"""Seals a C struct for pickling, so that damaged or foreign bytes never reach the core."""

import hashlib
import sys

from famcore._errors import InputError
from famcore._version import __version__

_DIGEST_BYTES = 32


def _digest(kind: str, state: bytes) -> bytes:
    build = f"{kind} {__version__} {sys.byteorder} {sys.maxsize} {len(state)}"
    return hashlib.sha256(build.encode() + state).digest()


def seal(kind: str, state: bytes) -> bytes:
    return _digest(kind, state) + state


def unseal(kind: str, sealed: object, size: int) -> bytes:
    """The state that seal() was given, if it is size bytes of the same kind and version."""
    if isinstance(sealed, bytes) and len(sealed) == _DIGEST_BYTES + size:
        digest, state = sealed[:_DIGEST_BYTES], sealed[_DIGEST_BYTES:]
        if digest == _digest(kind, state):
            return state
    raise InputError(
        f"this pickled {kind} is damaged or comes from another version of famcore; "
        "make a new one and feed it the samples again"
    )
