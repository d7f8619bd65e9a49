"""Opens several tables together: an app's export, or the files of one sensor."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from famcore._errors import InputError
from famcore._io.options import Given
from famcore._io.rates import interpolate
from famcore._io.source import Block, Source
from famcore._io.tables.names import site_of, words_of
from famcore._io.tables.reader import Opened, open_table
from famcore._io.tables.signals import GravityAloneError, GravityRemovedError
from famcore._io.tables.table import NoMotionError, Table
from famcore._io.tables.vectors import find_vectors
from famcore._io.units import UNITS

Failure = tuple[Table, InputError]


def _open_each(tables: Sequence[Table], given: Given) -> tuple[list[Opened], list[Failure]]:
    opened, failures = [], []
    for table in tables:
        try:
            opened.append(open_table(table, given))
        except InputError as error:
            failures.append((table, error))
    linear, gravity = (
        [failure for failure in failures if isinstance(failure[1], kind)]
        for kind in (GravityRemovedError, GravityAloneError)
    )
    if len(linear) == len(gravity) == 1:
        opened.append(_with_gravity(linear[0][0], gravity[0][0], given))
        failures = [failure for failure in failures if failure not in (*linear, *gravity)]
    return opened, failures


def open_named(tables: Sequence[Table], given: Given) -> list[Source]:
    """The user chose these files, so each must be used."""
    opened, failures = _open_each(tables, given)
    if failures:
        raise failures[0][1]
    return [source for source, _ in opened]


def open_export(
    tables: Sequence[Table], given: Given, errors: Sequence[InputError]
) -> list[Source]:
    """The best file for each channel of each sensor. `errors` are of files that gave no table."""
    opened, failures = _open_each(tables, given)
    errors = [*(error for _, error in failures), *errors]
    sources, passed_over = _best(opened)
    has_acc = any("acc" in track.channels for source in sources for track in source.tracks)
    faults = [error for error in errors if not isinstance(error, NoMotionError)]
    if not sources or (faults and not has_acc):
        raise (faults or errors)[0]
    for error in faults:
        if not isinstance(error, GravityRemovedError):
            sources[0].note_problem(f"a file was left out: {error}")
    for source in passed_over:
        sources[0].note_guess(f"{source.name} was left out: another file has the same signal")
    return sources


def _best(opened: list[Opened]) -> tuple[list[Source], list[Source]]:
    ranks: dict[tuple[str | None, str], int] = {}
    used: list[Source] = []
    passed_over: list[Source] = []
    for source, rank in sorted(opened, key=lambda one: one.rank):
        keys = [(track.sensor, channel) for track in source.tracks for channel in track.channels]
        beaten = any(ranks.get(key, rank) < rank for key in keys)
        (passed_over if beaten else used).append(source)
        if not beaten:
            ranks |= dict.fromkeys(keys, rank)
    return used, passed_over


def name_sensors(tables: Sequence[Table], folders: Sequence[str]) -> list[Table]:
    """Files with the same signal under different folders or names come from different sensors."""
    sites = [site_of(words_of(f"{f} {t.label}")) for t, f in zip(tables, folders, strict=True)]
    if len(set(sites) - {None, "wrist"}) > 0:
        return [replace(table, sensor=site) for table, site in zip(tables, sites, strict=True)]
    if max(Counter(table.label for table in tables).values(), default=0) > 1:
        return [
            replace(t, sensor=folder or None) for t, folder in zip(tables, folders, strict=True)
        ]
    return list(tables)


def _with_gravity(linear: Table, gravity: Table, given: Given) -> Opened:
    """Phones save gravity and the rest of the acceleration apart, in one unit."""
    columns = next(v.columns for v in find_vectors(gravity, given) if v.quantity == "gravity")
    steady = open_table(gravity, replace(given, columns={"acc": tuple(i + 1 for i in columns)}))
    unit = given.units.get("acc") or UNITS[steady.source.tracks[0].units["acc"]]
    units = {**given.units, "acc": unit}
    moving = open_table(linear, replace(given, units=units, gravity_check=False))
    source, read_moving = moving.source, moving.source.blocks
    source.blocks = lambda: _sum(read_moving(), source, steady.source)
    source.note_guess(f"gravity was added back from {gravity.name}")
    return moving


def _sum(blocks: Iterator[Block], source: Source, gravity: Source) -> Iterator[Block]:
    later_s = (
        (gravity.start - source.start).total_seconds() if gravity.start and source.start else 0
    )
    reach_s = 2 / gravity.tracks[0].rate_hz
    time, values = np.empty(0), np.empty((0, 3))
    others = gravity.blocks()
    for block in blocks:
        if "acc" in block.values:
            kept = time >= block.time[0] - reach_s
            time, values = time[kept], values[kept]
            while (not len(time) or time[-1] < block.time[-1]) and (other := next(others, None)):
                time = np.append(time, other.time + later_s)
                values = np.vstack([values, other.values["acc"]])
            added = interpolate(time, values, block.time, reach_s)
            block = replace(block, values=block.values | {"acc": block.values["acc"] + added})
        yield block
    for _ in others:
        pass
    for problem in gravity.problems:
        source.note_problem(f"in {gravity.name}, {problem}")
