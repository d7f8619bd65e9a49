"""Files that can be read only beside another file of the same sensor."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from famcore._checks import Floats
from famcore._io.options import Given
from famcore._io.rates import interpolate
from famcore._io.source import Block, Source
from famcore._io.tables.evidence import Turning
from famcore._io.tables.reader import Opened, open_table
from famcore._io.tables.table import Table
from famcore._io.tables.vectors import find_vectors
from famcore._io.units import UNITS, Unit


class _Follower:
    """One source's acceleration at the times of another, as both stream."""

    def __init__(self, source: Source, track: int, leader: Source) -> None:
        self.blocks = (block for block in source.blocks() if block.track == track)
        self._reach_s = 2 / source.tracks[track].rate_hz
        self._time, self._values = np.empty(0), np.empty((0, 3))
        self._later_s = 0.0
        if source.start and leader.start and bool(source.start.tzinfo) == bool(leader.start.tzinfo):
            self._later_s = (source.start - leader.start).total_seconds()

    def at(self, time: Floats) -> Floats:
        while not len(self._time) or self._time[-1] < time[-1]:
            if (block := next(self.blocks, None)) is None:
                break
            kept = self._time >= time[0] - self._reach_s
            self._time = np.append(self._time[kept], block.time + self._later_s)
            self._values = np.vstack([self._values[kept], block.values["acc"]])
        return interpolate(self._time, self._values, time, self._reach_s)


def _in_unit(given: Given, unit: Unit) -> Given:
    return replace(given, units={unit.quantity: unit, **given.units})


def open_with_gravity(linear: Table, gravity: Table, given: Given) -> Opened:
    """Phones save gravity and the rest of the acceleration apart, in one unit."""
    columns = next(v.columns for v in find_vectors(gravity, given) if v.quantity == "gravity")
    as_acc = {**given.columns, "acc": tuple(index + 1 for index in columns)}
    steady = open_table(gravity, replace(given, columns=as_acc)).source
    unit = UNITS.get(steady.tracks[0].units["acc"], UNITS["m/s^2"])
    opened = open_table(linear, replace(_in_unit(given, unit), gravity_check=False))
    source, read_linear = opened.source, opened.source.blocks

    def blocks() -> Iterator[Block]:
        follower = _Follower(steady, 0, source)
        for block in read_linear():
            if "acc" in block.values:
                block.values["acc"] += follower.at(block.time)
            yield block
        for _ in follower.blocks:
            pass
        for problem in steady.problems:
            source.note_problem(f"in {steady.name}, {problem}")

    source.blocks = blocks
    source.note_guess(f"gravity was added back from {gravity.name}")
    return opened


def open_gyroscope(table: Table, others: Sequence[Source], given: Given) -> Opened | None:
    """Takes the unit from the turning of gravity in another file. None if that does not tell."""
    source = open_table(table, _in_unit(given, UNITS["rad/s"])).source
    own = source.tracks[0]
    partners = (
        (other, index)
        for other in others
        for index, track in enumerate(other.tracks)
        if "acc" in track.channels and track.sensor == own.sensor
    )
    if "gyr" not in own.channels or not (partner := next(partners, None)):
        return None
    follower, turning = _Follower(*partner, source), Turning()
    for block in (block for block in source.blocks() if block.track == 0):
        turning.add(block.values["gyr"], follower.at(block.time), own.rate_hz)
        if turning.settled:
            break
    if (unit := turning.unit()) is None:
        return None
    opened = open_table(table, _in_unit(given, unit))
    opened.source.note_guess(f"gyr is in {unit.name}, by gravity in {partner[0].name}")
    return opened
