"""Tables that stack several sensors, with a column that says whose each row is."""

import re
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from famcore._io.tables.cells import floats_of
from famcore._io.tables.names import meanings_of, sensor_of, site_of, words_of
from famcore._io.tables.table import Batch, Column, Damage, Kind, Table

_SENSOR_COLUMN = re.compile(
    r"(sensor|device|imu|node|site|mac|serial)([ _-]?(id|name|type|no|number|address))?", re.I
)
_MOST_SENSORS = 32
_SIGNALS = {"acc", "gyr", "mag", "gravity"}


def _names_sensors(column: Column) -> bool:
    if _SENSOR_COLUMN.fullmatch(column.name):
        names = set(column.cells)
        measured = column.kind == "number" and not all(map(str.isdecimal, names))
        return 0 < len(names) <= _MOST_SENSORS and not measured
    values = [words_of(cell) for cell in set(column.cells)] if column.kind == "text" else []
    known = [words for words in values if meanings_of(words) & _SIGNALS or _is_site(words)]
    return 2 * len(known) > len(values) or (1 < len(values) <= 8 and _alternates(column.cells))


def _alternates(cells: tuple[str, ...]) -> bool:
    """A label lasts for many rows; sensors that send at once take turns."""
    return len(cells) > 40 and 3 * sum(a != b for a, b in pairwise(cells)) > len(cells)


def _is_site(words: tuple[str, ...]) -> bool:
    """Not so "lying on back"."""
    return bool(site_of(words)) and all(len(word) == 1 or meanings_of([word]) for word in words)


def _texts(array: Any) -> Any:
    return array.cast(pa.string()).cast(pa.binary()) if array.type != pa.binary() else array


def unstack(table: Table) -> list[Table]:
    """A table for each sensor. Finding them all takes a pass over the file."""
    keys = [index for index, column in enumerate(table.columns) if _names_sensors(column)][:2]
    if not keys:
        return [table]
    groups: dict[tuple[bytes, ...], None] = {}
    with closing(table.read(dict.fromkeys(keys, "text"))) as batches:
        for batch in batches:
            rows = zip(*(_texts(batch.cells[key]).to_pylist() for key in keys), strict=True)
            groups |= dict.fromkeys(row for row in dict.fromkeys(rows) if all(row))
            if len(groups) > _MOST_SENSORS:
                raise table.refusal(
                    f"{table.quote(*keys)} names over {_MOST_SENSORS} sensors; split the file"
                )
    hidden = table.renamed(["" if i in keys else name for i, name in enumerate(table.names)])
    return [_part(hidden, dict(zip(keys, g, strict=True)), len(groups) > 1) for g in groups] or [
        table
    ]


def _part(table: Table, key: dict[int, bytes], several: bool) -> Table:
    label = " ".join(value.decode(errors="replace").strip()[:60] for value in key.values())
    words = words_of(label)
    if not several:
        return replace(table, label=f"{table.label} {label}", sensor=site_of(words))
    return replace(
        table,
        name=f"{table.name} ({label})",
        batches=partial(_rows_of, table, key),
        label=label,
        sensor=sensor_of(words),
    )


def _rows_of(
    table: Table, key: dict[int, bytes], wanted: Mapping[int, Kind], damage: Damage
) -> Generator[Batch, None, None]:
    import pyarrow.compute as pc

    texts: dict[int, Kind] = dict.fromkeys(key, "text")
    if misused := [index for index in key if wanted.get(index, "text") != "text"]:
        raise table.refusal(
            f"column {misused[0] + 1} says which sensor each row is from, so it holds no signal "
            "or time; name other columns"
        )
    with closing(table.batches({**wanted, **texts}, damage)) as batches:
        for batch in batches:
            equal = [pc.equal(_texts(batch.cells[index]), key[index]) for index in key]
            mask = pc.and_(equal[0], equal[-1])
            rows = floats_of(mask.cast(pa.int64())) == 1
            cells = {
                index: cells[rows] if isinstance(cells, np.ndarray) else cells.filter(mask)
                for index, cells in batch.cells.items()
            }
            if rows.any():
                yield Batch(cells, int(rows.sum()), batch.fraction_read)
