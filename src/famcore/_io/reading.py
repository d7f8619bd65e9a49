"""Opens files of any supported kind, choosing the reader by content."""

import os
from pathlib import Path
from typing import Any, Unpack

from famcore._errors import InputError, warn
from famcore._io.assembly import assemble
from famcore._io.binary import open_binary
from famcore._io.options import ReadOptions, check_options
from famcore._io.source import Source
from famcore._recording import Recording


def open_sources(*files: Any, **options: Unpack[ReadOptions]) -> list[Source]:
    """Opens paths or DataFrames. A zip or folder may give several sources."""
    given = check_options(options)
    if not files:
        raise InputError("give at least one file to read")
    sources, tables = [], []
    for item in map(_checked, files):
        if isinstance(item, Path) and item.is_file() and (source := open_binary(item)):
            sources.append(source)
        else:
            tables.append(item)
    if tables:
        from famcore._io.tables import open_tables  # PyArrow is slow to load.

        sources += open_tables(tables, given)
    return sources


def _checked(file: Any) -> Any:
    if isinstance(file, str | os.PathLike):
        path = Path(file)
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a very long name)
            raise InputError(f"{str(file)[:300]}: there is no such file")
        if not (path.is_file() or path.is_dir()):
            raise InputError(f"{path}: a pipe or device cannot be read twice; save it as a file")
        return path
    if hasattr(file, "columns") and (hasattr(file, "iloc") or hasattr(file, "__arrow_c_stream__")):
        return file
    raise InputError(f"give a path or a DataFrame to read, not a {type(file).__name__}")


def read(*files: Any, sensor: str | None = None, **options: Unpack[ReadOptions]) -> Recording:
    """Reads one sensor from device files, tables, an export's zip or folder, or DataFrames.

    Several files may hold its different channels, or consecutive parts. `sensor` chooses among
    several in a table. The options say what a table does not: `rate`, `acc_unit`, `gyr_unit`,
    `mag_unit`, `time_unit`, `columns`, `day_first` and `gravity_check`.
    """
    sources = open_sources(*files, **options)
    recording = assemble(sources, sensor)
    for source in sources:
        for problem in source.problems:
            warn(f"{source.name}: {problem}")
    return recording
