"""Text tables: PyArrow parses each chunk, and a chunk that it refuses is mended first."""

import re
from collections import deque
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from famcore._io.tables.cells import (
    MISSING,
    Marks,
    find_marks,
    floats_of,
    is_number,
    kind_of,
    parse_numbers,
)
from famcore._io.tables.layout import Layout, find_layout, split_cells
from famcore._io.tables.streams import Stream, decode, line_chunks
from famcore._io.tables.table import Batch, Column, Damage, Kind, Table

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?(?P<zone>Z|[-+]\d\d(:?\d\d)?)?")
_MOST_THREADS = 3


def open_text(stream: Stream) -> Table:
    with closing(line_chunks(stream, Damage())) as chunks:
        layout = find_layout(stream.name, next(chunks, (b"", 1.0))[0])
    columns = []
    for index, name in enumerate(layout.names):
        cells = tuple(
            row[index] for row in layout.rows if row[index:] and row[index] not in MISSING
        )
        columns.append(Column(name, kind_of(cells[:: max(len(cells) // 15, 1)]), cells))
    marks = find_marks([column.cells if column.kind == "number" else () for column in columns])
    batches = partial(_batches, stream, layout, columns, marks)
    label = stream.path.stem
    return Table(stream.name, tuple(columns), batches, layout.titles, label, stream.beside)


@dataclass(frozen=True)
class _Parser:
    separator: str
    width: int
    numbers_width: int
    """The cells after these hold remarks or nothing, so a row may leave them off."""
    wanted: Mapping[int, Kind]
    types: Mapping[int, Any]
    marks: list[Marks]

    def parse(self, chunk: bytes, fraction_read: float) -> tuple[Batch, Damage]:
        damage = Damage()
        if not chunk.endswith((b"\n", b"\r")):
            chunk = self._without_cut_line(chunk, damage)
        if not chunk.isascii():
            chunk = chunk.replace("−".encode(), b"-")
        if self.separator == " ":
            chunk = b"\n".join(b" ".join(line.split()) for line in chunk.splitlines())
        arrays = self._read(chunk, self.types)
        as_text = dict.fromkeys(self.wanted, pa.binary())
        if arrays is None or _has_blank_row(arrays):
            chunk = self._mend(chunk, fraction_read == 1, damage)
            arrays = self._read(chunk, self.types) or self._read(chunk, as_text)
        if arrays is None:
            return Batch({}, 0, fraction_read), damage
        cells = dict(arrays)
        for index, array in arrays.items():
            if pa.types.is_floating(array.type):
                cells[index] = floats_of(array)
            elif self.wanted[index] == "number":
                cells[index] = parse_numbers(array, self.marks[index], damage, index)
        return Batch(cells, len(next(iter(arrays.values()))), fraction_read), damage

    def _read(self, chunk: bytes, types: Mapping[int, Any]) -> dict[int, Any] | None:
        decimals = {self.marks[index].decimal for index in types if types[index] == pa.float64()}
        grouped = any(self.marks[index].grouped for index in types)
        if grouped and decimals:
            return None
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(chunk),
                pyarrow.csv.ReadOptions(
                    use_threads=False,
                    block_size=len(chunk) + 1,
                    column_names=[str(index) for index in range(self.width)],
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator),
                pyarrow.csv.ConvertOptions(
                    column_types={str(index): kind for index, kind in types.items()},
                    include_columns=[str(index) for index in types],
                    null_values=MISSING,
                    strings_can_be_null=True,
                    decimal_point="," if "," in decimals else ".",
                ),
            )
        except pa.ArrowInvalid:
            return None
        # A stray quote swallows the lines that follow it.
        if b'"' in chunk and table.num_rows != sum(map(bool, chunk.splitlines())):
            return None
        return {
            index: column.chunk(0) if column.num_chunks == 1 else pa.concat_arrays(column.chunks)
            for index, column in zip(types, table.columns, strict=True)
            if table.num_rows
        } or None

    def _without_cut_line(self, chunk: bytes, damage: Damage) -> bytes:
        """A last line with no ending is whole unless it is shorter than those before it."""
        *before, last = chunk[-(1 << 16) :].splitlines()[-100:]
        *others, cells = (split_cells(decode(line), self.separator) for line in (*before, last))
        index = len(cells) - 1
        places = [_places(row[index]) for row in others[1:] if row[index:] and row[index]]
        shortened = index in self.wanted and _places(cells[index]) < min(places, default=0)
        if any(cells) and (len(cells) < self.numbers_width or shortened):
            damage.add("the last line is cut short and was left out", example=decode(last))
            return chunk[: -len(last)]
        return chunk

    def _mend(self, chunk: bytes, is_last: bool, damage: Damage) -> bytes:
        """Gives every row the same number of cells. A damaged row becomes a missing sample."""
        separator = self.separator.encode()
        filler = separator + b' \t"'
        lines = [line for line in chunk.splitlines() if line.strip(b" ")]
        while is_last and lines and not lines[-1].strip(filler):
            lines.pop()
        # One row of bare separators is a blank line; several in a row are missing samples.
        blank = [False, *(not line.strip(filler) for line in lines), False]
        mended = (
            line
            if line.count(separator) == self.width - 1 and b'"' not in line
            else self._mend_line(decode(line), damage)
            for index, line in enumerate(lines)
            if blank[index] or not blank[index + 1] or blank[index + 2]
        )
        return b"\n".join(filter(None, mended))

    def _mend_line(self, line: str, damage: Damage) -> bytes:
        cells = split_cells(line, self.separator)
        extra = cells[self.width :]
        if len(cells) < self.numbers_width or any(map(is_number, extra)):
            if any(cells):
                damage.add("lines with too few or too many cells that were left out", 1, line)
            if not any(map(is_number, cells)) or line.lstrip().startswith(("#", "//")):
                return b""
            cells = []
        cells = [cell.replace('"', "") for cell in cells[: self.width]]
        cells += [""] * (self.width - len(cells))
        return self.separator.join(f'"{cell}"' if cell else "" for cell in cells).encode()


def _places(cell: str) -> int:
    """How much follows the whole part of a number."""
    return len(cell.lstrip("+-−0123456789")) if cell else -1


def _has_blank_row(arrays: dict[int, Any]) -> bool:
    if not all(array.null_count for array in arrays.values()):
        return False
    empty = [floats_of(array.is_null().cast(pa.int64())) for array in arrays.values()]
    return bool(np.all(empty, axis=0).any())


def _arrow_type(column: Column, kind: Kind) -> Any:
    if kind == "number":
        return pa.float64()
    if kind == "stamp" and column.cells and (iso := _ISO.fullmatch(column.cells[0])):
        return pa.timestamp("ns", "UTC" if iso["zone"] else None)
    return pa.binary()


def _data_chunks(stream: Stream, offset: int, damage: Damage) -> Iterator[tuple[bytes, float]]:
    for chunk, fraction_read in line_chunks(stream, damage):
        yield chunk[offset:], fraction_read
        offset = 0


def _batches(
    stream: Stream,
    layout: Layout,
    columns: list[Column],
    marks: list[Marks],
    wanted: Mapping[int, Kind],
    damage: Damage,
) -> Generator[Batch, None, None]:
    steady = [
        index
        for index, column in enumerate(columns)
        if column.kind == "number" and 2 * len(column.cells) > len(layout.rows)
    ]
    types = {index: _arrow_type(columns[index], kind) for index, kind in wanted.items()}
    parser = _Parser(
        layout.separator, len(columns), max([*steady, *wanted]) + 1, wanted, types, marks
    )
    chunks = _data_chunks(stream, layout.data_offset, damage)
    for batch, found in _parsed_ahead(parser, chunks):
        damage.absorb(found)
        if batch.rows:
            yield batch


def _parsed_ahead(
    parser: _Parser, chunks: Iterator[tuple[bytes, float]]
) -> Iterator[tuple[Batch, Damage]]:
    """Parses the next chunks while the caller works, once it has come back for a second."""
    threads = min(pa.cpu_count(), _MOST_THREADS)
    for chunk in chunks:
        yield parser.parse(*chunk)
        if threads > 1:
            break
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[tuple[Batch, Damage]]] = deque()
        for chunk in chunks:
            pending.append(pool.submit(parser.parse, *chunk))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
