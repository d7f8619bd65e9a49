"""The table that lists each subject's files."""

import csv
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from famcore._errors import InputError
from famcore._io.tables.streams import decode, file_stream, line_chunks
from famcore._io.tables.table import Damage

_REQUIRED = ("subject", "site", "file")
_OPTIONAL = ("up", "forward", "timezone")
_MAX_BYTES = 64 << 20
_MAX_TITLE_LINES = 20


@dataclass(frozen=True)
class Row:
    """One file. An empty cell is an empty string."""

    file: Path
    site: str
    up: str = ""
    forward: str = ""
    timezone: str = ""


def read_manifest(path: Path) -> dict[str, list[Row]]:
    """Each subject's rows, in order. Files are found from the manifest's folder."""
    lines = _read_lines(path)
    above, separator, names = _find_header(lines, path)
    reader = csv.reader(lines[above + 1 :], delimiter=separator, skipinitialspace=True, strict=True)
    subjects: dict[str, list[Row]] = {}
    try:
        for raw_cells in reader:
            cells = [cell.strip(" \t\xa0\x1a") for cell in raw_cells]
            if not any(cells) or _names(cells) == names:
                continue
            row = dict(zip(names, cells, strict=False))
            if any(cells[len(names) :]):
                raise csv.Error(f"too many cells; put quotes round a name that holds {separator!r}")
            if not (row.get("subject") and row.get("file")):
                raise csv.Error("every row needs a subject and a file")
            site = "_".join(row.get("site", "").lower().replace("-", " ").split())
            options = {name: row.get(name, "") for name in _OPTIONAL}
            subject = unicodedata.normalize("NFC", row["subject"])
            subjects.setdefault(subject, []).append(Row(_find(row["file"], path), site, **options))
    except csv.Error as error:
        raise InputError(f"{path}, line {above + 1 + reader.line_num}: {error}") from None
    if not subjects:
        raise InputError(f"{path} lists no files under its header")
    return subjects


def _read_lines(path: Path) -> list[str]:
    if not path.is_file():
        raise InputError(f"there is no manifest at {path}")
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path} is over {_MAX_BYTES >> 20} MB, too large to be a manifest")
    content = b"".join(chunk for chunk, _ in line_chunks(file_stream(path), Damage()))
    # Line by line, so that one pasted in from another code page garbles no other.
    return [decode(line) + "\n" for line in content.splitlines()]


def _names(cells: list[str]) -> list[str]:
    return [cell.strip().strip('"').lower() for cell in cells]


def _find_header(lines: list[str], path: Path) -> tuple[int, str, list[str]]:
    for above, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for separator in ",;\t|":
            names = _names(line.split(separator))
            if set(_REQUIRED) <= set(names):
                if twice := [name for name in (*_REQUIRED, *_OPTIONAL) if names.count(name) > 1]:
                    raise InputError(f"{path} has two columns called {twice[0]}")
                return above, separator, names
    raise InputError(f"{path} needs to be a CSV file with the columns {', '.join(_REQUIRED)}")


def _find(name: str, manifest: Path) -> Path:
    folder = manifest.absolute().parent
    if (folder / name).exists() or "\\" not in name:
        return folder / name
    return folder / name.replace("\\", "/")  # written on Windows
