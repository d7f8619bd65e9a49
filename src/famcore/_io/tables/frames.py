"""Tables whose columns have types already: Parquet files and DataFrames."""

import re
from collections.abc import Callable, Generator, Iterator, Mapping
from datetime import UTC, tzinfo
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from famcore._errors import InputError
from famcore._io import limits
from famcore._io.tables.cells import MISSING, Marks, find_marks, floats_of, kind_of, parse_numbers
from famcore._io.tables.table import HEAD_ROWS, Batch, Column, Damage, Kind, Table

_BATCH_ROWS = 1 << 16
_Reader = Callable[[list[int], int], Iterator[tuple[list[Any], float]]]
_ARROW_ERRORS = (pa.ArrowException, OSError, ValueError, OverflowError, KeyError)


def open_frame(frame: Any) -> Table:
    """A pandas DataFrame, with its index, or any table that speaks Arrow."""
    if hasattr(frame, "iloc"):
        names, arrays = _pandas_columns(frame)
    else:
        table = pa.table(frame)
        names, arrays = table.column_names, table.columns
    rows = len(arrays[0]) if arrays else 0

    def read(indices: list[int], size: int) -> Iterator[tuple[list[Any], float]]:
        for start in range(0, rows, size):
            slices = [arrays[index].slice(start, size) for index in indices]
            yield slices, min((start + size) / rows, 1.0)

    return _table("the DataFrame", "", names, read)


def _pandas_columns(frame: Any) -> tuple[list[str], list[Any]]:
    names = [
        " ".join(map(str, name))
        if isinstance(name, tuple)
        else name
        if isinstance(name, str)
        else ""
        for name in frame.columns
    ]
    series = [frame.iloc[:, index] for index in range(len(names))]
    # After the columns, so that their positions stay as the user counts them.
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None or values.dtype.kind in "Mmf":
            names.append("time" if name is None else str(name))
            series.append(values)
    return names, [_pandas_array(values) for values in series]


def _pandas_array(values: Any) -> Any:
    try:
        return pa.array(values, from_pandas=True)
    except (*_ARROW_ERRORS, TypeError):
        return pa.array([str(value) for value in values])


def open_parquet(path: Path) -> Table:
    import pyarrow.parquet

    def read(indices: list[int], size: int) -> Iterator[tuple[list[Any], float]]:
        with pyarrow.parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            done, wanted = 0, [names[index] for index in indices]
            for batch in file.iter_batches(size, columns=wanted, use_threads=False):
                done += batch.num_rows
                yield [batch.column(name) for name in wanted], min(done / max(rows, 1), 1.0)

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            names, rows, about = file.schema_arrow.names, file.metadata.num_rows, file.metadata
            stated = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.check_unpacked_size(str(path), max(stated, 8 * rows), path.stat().st_size)
        return _table(str(path), path.stem, names, read)
    except InputError:
        raise
    except _ARROW_ERRORS as error:
        raise InputError(
            f"{path}: the Parquet file is cut short or damaged ({error}); write it again"
        ) from None


def _table(name: str, label: str, names: list[str], read: _Reader) -> Table:
    if len(names) > limits.MAX_COLUMNS:
        raise InputError(
            f"{name}: it has {len(names):,} columns, over the limit of {limits.MAX_COLUMNS:,}; "
            "a table needs one sample a row"
        )
    head = next(read(list(range(len(names))), HEAD_ROWS), None)
    if head is None:
        raise InputError(f"{name}: no data: it has no rows")
    columns = [_describe(*pair) for pair in zip(names, map(_plain, head[0]), strict=True)]
    marks = find_marks([column.cells if column.kind == "number" else () for column in columns])
    return Table(name, tuple(columns), partial(_batches, read, marks), label=label)


def _plain(array: Any) -> Any:
    """One array of floats, time stamps or text."""
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    kind = array.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return array.cast(pa.float64(), safe=False)
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        return array
    try:
        return array.cast(pa.string())
    except pa.ArrowException:
        return pa.nulls(len(array), pa.string())


def _describe(name: str, array: Any) -> Column:
    if pa.types.is_duration(array.type):
        return Column(f"{name} elapsed ({array.type.unit})", "number", ())
    if pa.types.is_timestamp(array.type):
        return Column(name, "stamp", ("1970-01-01 00:00:00",), _zone(array.type.tz))
    texts = array.cast(pa.string()).cast(pa.binary()).drop_null().to_pylist()
    cells = tuple(text for cell in texts if (text := cell.decode(errors="replace")) not in MISSING)
    return Column(name, kind_of(cells[:: max(len(cells) // 15, 1)]), cells)


def _zone(name: str | None) -> tzinfo | None:
    if name is None:
        return None
    try:
        zone: tzinfo = pa.lib.string_to_tzinfo(name)
    except _ARROW_ERRORS:
        return UTC
    # A pytz zone keeps a wrong offset when time is added to it.
    if re.match("pytz", type(zone).__module__) and "/" in name:
        from zoneinfo import ZoneInfo

        return ZoneInfo(name)
    return zone


def _batches(
    read: _Reader, marks: list[Marks], wanted: Mapping[int, Kind], damage: Damage
) -> Generator[Batch, None, None]:
    try:
        for arrays, fraction_read in read(list(wanted), _BATCH_ROWS):
            cells = dict(zip(wanted, map(_plain, arrays), strict=True))
            for index, array in cells.items():
                if wanted[index] == "number" and pa.types.is_string(array.type):
                    cells[index] = parse_numbers(array, marks[index], damage, index)
                elif wanted[index] == "number":
                    cells[index] = floats_of(array)
            yield Batch(cells, len(arrays[0]), fraction_read)
    except _ARROW_ERRORS as error:
        damage.add(f"the file is damaged ({str(error).strip()}); the rest is lost")
