"""Writing files safely: whole or not at all, and with users' text kept as text."""

import hashlib
import os
import re
import uuid
from collections.abc import Mapping
from pathlib import Path

_PLAIN_NAME = re.compile(r"\w([\w .-]*\w)?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\..*)?", re.IGNORECASE)
_MAX_NAME_BYTES = 100


def write_whole(path: Path, content: bytes | str) -> Path:
    """Replace `path` in one step, so that nobody sees half a file. Text is written as UTF-8."""
    return write_together({path: content})[0]


def write_together(contents: Mapping[Path, bytes | str]) -> list[Path]:
    """Write several files, and replace none of the old ones until all the new are on disk."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in contents}
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise IsADirectoryError(f"cannot write {path}: a folder has that name")
            path.parent.mkdir(parents=True, exist_ok=True)
            with drafts[path].open("xb") as file:
                file.write(
                    content if isinstance(content, bytes) else content.encode(errors="replace")
                )
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()
    return list(contents)


def safe_name(text: str) -> str:
    """One file or folder name, valid on every system, that cannot lead out of its folder.

    A plain name is kept. Any other gets a digest, so that different texts keep different names.
    Names that differ only in case still collide on Windows and macOS.
    """
    encoded = text.encode(errors="backslashreplace")
    plain = _PLAIN_NAME.fullmatch(text) and not _WINDOWS_DEVICE.fullmatch(text)
    if plain and len(encoded) <= _MAX_NAME_BYTES:
        return text
    stem = re.sub(r"\W+", "_", text).strip("_")[:20] or "name"
    return f"{stem}-{hashlib.sha256(encoded).hexdigest()[:10]}"


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before what a spreadsheet would run as a formula."""
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text
