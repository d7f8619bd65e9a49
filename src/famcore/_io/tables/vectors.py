"""Finds the columns that may hold each sensor's acceleration, angular rate and magnetic field."""

import re
from dataclasses import dataclass, replace

import numpy as np

from famcore._io.options import Given, option
from famcore._io.tables.names import (
    MEANING,
    Triple,
    find_triples,
    meanings_of,
    sensor_of,
    site_of,
    split_unit,
    words_of,
)
from famcore._io.tables.table import NoMotionError, Table
from famcore._io.units import find_unit

_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr", "ω": "gyr", "m": "mag"}
_RANKS = {"linear": 3, "last": 2, "second": 1, "best": -1}
NAME_THE_COLUMNS = f"name the columns with {option('columns')}, as in acc=X,Y,Z"


@dataclass(frozen=True)
class Vector:
    columns: tuple[int, ...]
    quantity: str
    """acc, gyr, mag or gravity; empty if only the data can tell."""
    unit: str = ""
    """As written."""
    sensor: str | None = None
    rank: int = 0
    """Of a sensor's vectors of one quantity, the lowest is tried first."""
    linear: bool = False
    """Its name says that gravity was removed, as some names do wrongly."""


def find_vectors(table: Table, given: Given) -> list[Vector]:
    named = [_given_vector(table, key, given) for key in given.columns if key != "time"]
    if any(vector.quantity == "acc" for vector in named):
        taken = {index for vector in named for index in vector.columns}
        found = [vector for vector in _named_vectors(table, taken) if vector.quantity != "acc"]
        roles = {"", "gravity", *(vector.quantity for vector in named)}
        sensors = {vector.sensor for vector in named}
        return _join_orphans(
            named + [v for v in found if v.quantity not in roles and v.sensor in sensors]
        )
    taken = {index for vector in named for index in vector.columns}
    found = _named_vectors(table, taken) if any(table.names) else _unnamed_vectors(table, taken)
    vectors = named + [replace(vector, rank=vector.rank + 10 * bool(named)) for vector in found]
    if not vectors:
        raise NoMotionError(
            f"{table.name}: no x, y and z columns of acceleration, angular rate or magnetic field "
            f"are among {table.quote_all()}; export those, or {NAME_THE_COLUMNS}"
        )
    return _join_orphans(vectors)


def _given_vector(table: Table, key: str, given: Given) -> Vector:
    sensor, _, quantity = key.rpartition(".")
    columns = tuple(map(table.find, given.columns[key]))
    if len(set(columns)) < len(columns):
        raise table.refusal(f"{key} needs three different columns")
    unit = split_unit(table.names[columns[0]])[1]
    words = words_of(table.names[columns[0]])
    return Vector(columns, quantity, unit, sensor or site_of(words) or table.sensor)


def _named_vectors(table: Table, taken: set[int]) -> list[Vector]:
    names = ["" if index in taken else name for index, name in enumerate(table.names)]
    triples = [
        triple
        for triple in find_triples(names)
        if all(table.columns[index].kind != "stamp" for index in triple.columns)
    ]
    vectors = []
    for triple in triples:
        if (vector := _vector(table, triple, alone=len(triples) == 1)) is None:
            continue
        for column in (table.columns[index] for index in triple.columns if vector.quantity):
            if column.kind == "text" and re.search(r"\d", column.cells[0]):
                raise table.refusal(
                    f"{column.name[:60]!r} holds text such as {column.cells[0][:30]!r}; "
                    "leave only the number in each cell"
                )
        if triple.repeated:
            raise table.refusal(
                f"several columns are called {table.quote(triple.columns[0])}; "
                f"give positions with {option('columns')}, as in back.acc=2,3,4"
            )
        vectors.append(vector)
    return vectors


def _quantity(words: tuple[str, ...]) -> str | None:
    """Empty if the words do not say, and None if they name something else."""
    meanings = meanings_of(words)
    if "other" in meanings or {"turning", "acc"} <= meanings:
        return None
    if "gravity" in meanings and not meanings & {"with", "linear", "best"}:
        return "gravity"
    named = {"acc" if meaning == "gforce" else meaning for meaning in meanings}
    named &= {"acc", "gyr", "mag"}
    return named.pop() if len(named) == 1 else ""


def _labelled_quantity(table: Table) -> str:
    """A file's name may hold any other word by chance."""
    words = [w for w in words_of(table.label) if MEANING.get(w) not in ("other", "turning")]
    return _quantity(tuple(words)) or ""


def _vector(table: Table, triple: Triple, alone: bool) -> Vector | None:
    words, unit = triple.words, find_unit(triple.unit)
    quantity = _quantity(words)
    if quantity is None:
        return None
    ranked = words
    if not quantity and (letters := [word for word in words if word in _LETTERS]):
        words = tuple(word for word in words if word != letters[-1])
        # On its own, gx is as often a g-force as a gyroscope.
        quantity = "" if alone and letters[-1] == "g" else _LETTERS[letters[-1]]
        if unit and not find_unit(triple.unit, quantity) and quantity != "acc":
            quantity = ""
    if not quantity and alone:
        ranked += words_of(table.label)
        labelled = _labelled_quantity(table)
        if not unit or find_unit(triple.unit, labelled.replace("gravity", "acc") or None):
            quantity = labelled
    if not quantity and unit and unit.quantity != "time":
        quantity = unit.quantity
    if not quantity and (triple.unit or "turning" in meanings_of(words)):
        return None
    meanings = meanings_of(ranked)
    rank = next((rank for meaning, rank in _RANKS.items() if meaning in meanings), 0)
    written = triple.unit or ("g" if "gforce" in meanings_of(words) else "")
    sensor = sensor_of(words) or table.sensor
    return Vector(triple.columns, quantity, written, sensor, rank, "linear" in meanings)


def _join_orphans(vectors: list[Vector]) -> list[Vector]:
    """Names differ in more than the sensor: one device's columns may share no word."""
    owners = {vector.sensor for vector in vectors if vector.quantity == "acc"}
    owners = owners or {vector.sensor for vector in vectors if not vector.quantity}
    orphans = {v.sensor for v in vectors if v.quantity in ("gyr", "mag", "gravity")} - owners
    sites = {sensor for sensor in owners | orphans if sensor and site_of(sensor.split("_"))}
    shared = {vector.sensor for vector in vectors if vector.quantity == "gyr"} & owners
    if not orphans or len(sites) > 1 or (len(owners) > 1 and (sites or shared or len(orphans) > 1)):
        return vectors
    if len([vector for vector in vectors if vector.quantity == "gyr" and not vector.rank]) > 1:
        return vectors
    one = min(sites, default=None)
    return [replace(v, sensor=one) if v.sensor in owners | orphans else v for v in vectors]


def counts_up(cells: tuple[str, ...]) -> bool:
    """Whether the first cells of a column with no name rise as times do."""
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return False
    return bool(len(steps) and np.mean(steps >= 0) > 0.97 and np.mean(steps > 0) > 0.5)


def _unnamed_vectors(table: Table, taken: set[int]) -> list[Vector]:
    """Acceleration after the times, and perhaps angular rate. The data must bear this out."""
    numbers = [
        index
        for index, column in enumerate(table.columns)
        if column.kind == "number" and index not in taken
    ]
    while len(numbers) > 3 and counts_up(table.columns[numbers[0]].cells):
        del numbers[0]
    if len(numbers) < 3:
        return []
    labelled = _labelled_quantity(table) if len(numbers) == 3 else ""
    vectors = [Vector(tuple(numbers[:3]), labelled, sensor=table.sensor)]
    signed = any(cell[0] == "-" for index in numbers[3:6] for cell in table.columns[index].cells)
    if len(numbers) >= 6 and signed:
        vectors.append(Vector(tuple(numbers[3:6]), "gyr", sensor=table.sensor))
    return vectors


def owner_of(name: str) -> tuple[str | None, str | None]:
    """The sensor and the quantity that a time column's name ties it to."""
    words = words_of(split_unit(name)[0])
    quantities = [MEANING[word] for word in words if MEANING.get(word) in ("acc", "gyr", "mag")]
    return sensor_of(words), next(iter(quantities), None)
