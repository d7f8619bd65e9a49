"""What a subject's folder was made from, so that a later run can tell if it is still right."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypedDict

NAME = ".batch.json"
_FORMAT_VERSION = 1


class FileState(TypedDict):
    size: int
    modified_ns: int
    sha256: str


class Receipt(TypedDict):
    format_version: int
    settings: Any
    inputs: dict[str, FileState]
    outputs: dict[str, int]
    """The size of each, in bytes."""
    totals: dict[str, Any]


def make(
    settings: Any, inputs: dict[str, FileState], outputs: dict[str, int], totals: dict[str, Any]
) -> str:
    receipt = Receipt(
        format_version=_FORMAT_VERSION,
        settings=settings,
        inputs=inputs,
        outputs=outputs,
        totals=totals,
    )
    return json.dumps(receipt, indent=2)


def load(folder: Path) -> Receipt | None:
    """None for one that is absent, damaged or of another format: the subject is simply redone."""
    try:
        receipt: Receipt = json.loads((folder / NAME).read_bytes())
        kinds = {"inputs": dict, "outputs": dict, "totals": dict, "settings": dict}
        whole = all(isinstance(dict(receipt)[key], kind) for key, kind in kinds.items()) and all(
            state.keys() == FileState.__annotations__.keys() for state in receipt["inputs"].values()
        )
        return receipt if whole and receipt["format_version"] == _FORMAT_VERSION else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def state_of(path: Path, earlier: Receipt | None) -> FileState:
    """Reads the file only if its size or date has changed."""
    status = path.stat()
    known = earlier["inputs"].get(str(path)) if earlier else None
    if known and (known["size"], known["modified_ns"]) == (status.st_size, status.st_mtime_ns):
        return known
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return FileState(size=status.st_size, modified_ns=status.st_mtime_ns, sha256=digest)


def sizes_of(paths: Iterable[Path]) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in paths if path.is_file()}


def still_holds(
    receipt: Receipt, settings: Any, inputs: dict[str, FileState], folder: Path
) -> bool:
    def digests(states: dict[str, FileState]) -> list[str]:
        return [state["sha256"] for state in states.values()]

    return (
        receipt["settings"] == json.loads(json.dumps(settings))
        and digests(receipt["inputs"]) == digests(inputs)
        and receipt["outputs"] == sizes_of(folder / name for name in receipt["outputs"])
    )
