"""Opens files of any supported kind, choosing the reader by content."""

import os
from pathlib import Path
from typing import Any, Unpack

from famcore._errors import InputError, warn
from famcore._io.assembly import assemble
from famcore._io.options import ReadOptions, check_options
from famcore._io.source import Source
from famcore._io.tables import open_table
from famcore._recording import Recording


def open_sources(*files: Any, **options: Unpack[ReadOptions]) -> list[Source]:
    """Opens paths or DataFrames."""
    given = check_options(options)
    if not files:
        raise InputError("give at least one file to read")
    return [open_table(Path(os.fspath(file)), given) for file in files]


def read(*files: Any, sensor: str | None = None, **options: Unpack[ReadOptions]) -> Recording:
    """Reads one sensor from its files."""
    sources = open_sources(*files, **options)
    recording = assemble(sources, sensor)
    for source in sources:
        for problem in source.problems:
            warn(f"{source.name}: {problem}")
    return recording
