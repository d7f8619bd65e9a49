"""Tables of samples: text files, Parquet, DataFrames, and the zip or folder of an export.

A container gives a Table (text, frames). Its columns are recognised (vendors, vectors, timing),
their units are settled (signals, evidence), and reader makes a Source of them.
"""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from famcore._errors import InputError
from famcore._io import limits
from famcore._io.options import Given
from famcore._io.source import Source
from famcore._io.tables.exports import name_sensors, open_export, open_named
from famcore._io.tables.frames import open_frame, open_parquet
from famcore._io.tables.stacked import unstack
from famcore._io.tables.streams import Stream, archive_streams, file_stream
from famcore._io.tables.table import Table
from famcore._io.tables.text import open_text

_TEXT_SUFFIXES = {".csv", ".tsv", ".txt", ".dat"}
_WORKBOOK = "it is a spreadsheet workbook; save the sheet as CSV"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    **dict.fromkeys(
        (b"BZh9", b"\xfd7zX", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"),
        "it is packed in a way other than gzip or zip; unpack it first",
    ),
    **dict.fromkeys(
        (b"\x89HDF", b"MATL", b"SQLi", b"\x93NUM"),
        "this binary format is not supported; export the samples as CSV or Parquet",
    ),
}


def open_tables(items: Sequence[Any], given: Given) -> list[Source]:
    """`items` are Paths and DataFrames."""
    sources: list[Source] = []
    named: list[Table] = []
    for item in items:
        if isinstance(item, Path) and (streams := _members(item)) is not None:
            sources += _open_members(item, streams, given)
        elif len(parts := unstack(_table(item))) > 1:
            sources += open_export(parts, given, [])
        else:
            named += parts
    return open_named(named, given) + sources


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _table(item: Any) -> Table:
    if not isinstance(item, Path):
        return open_frame(item)
    if remedy := _OTHER_FORMATS.get(magic := _magic(item)):
        raise InputError(f"{item}: {remedy}")
    return open_parquet(item) if magic == b"PAR1" else open_text(file_stream(item))


def _members(path: Path) -> list[Stream] | None:
    if not path.is_dir():
        return archive_streams(path) if _magic(path) in (b"PK\x03\x04", b"PK\x05\x06") else None
    files = list(islice(path.rglob("*"), limits.MAX_ARCHIVE_MEMBERS + 1))
    limits.check_file_count(str(path), len(files))
    return [file_stream(file, path) for file in sorted(files) if file.is_file()]


def _open_members(path: Path, streams: list[Stream], given: Given) -> list[Source]:
    if any(stream.path.name in ("[content_types].xml", "content.xml") for stream in streams):
        raise InputError(f"{path}: {_WORKBOOK}")
    texts = [
        stream
        for stream in streams
        if _TEXT_SUFFIXES & {suffix.lower() for suffix in stream.path.suffixes}
        and not stream.path.name.startswith(".")
    ]
    if not texts:
        raise InputError(f"{path}: it holds no CSV or text tables; name the files in it to read")
    tables, folders, errors = [], [], []
    for stream in texts:
        try:
            tables.append(open_text(stream))
            folders.append(stream.path.parent.name)
        except InputError as error:
            errors.append(error)
    parts = [part for table in name_sensors(tables, folders) for part in unstack(table)]
    return open_export(parts, given, errors)
