"""Makes a Source of a table: its signals, grouped into tracks by sensor and clock."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._io.options import Given, option
from famcore._io.rates import usual_step
from famcore._io.source import Block, Source, Track
from famcore._io.tables.clocks import Clock, ClockReader
from famcore._io.tables.names import site_of
from famcore._io.tables.signals import Chooser, Signal
from famcore._io.tables.table import Batch, Damage, Kind, NoMotionError, Table
from famcore._io.tables.time_columns import Terms, find_time_columns
from famcore._io.tables.timing import Timer, Timing
from famcore._io.tables.vectors import Vector, find_vectors, owner_of
from famcore._io.tables.vendors import Hints, find_hints

_RATE_TOLERANCE = 0.1
# A signal that leaves more of the rows empty has a rate of its own.
_MOST_EMPTY_SHARE = 0.3
_ACCESSORY_RANK = 100


class Opened(NamedTuple):
    source: Source
    rank: int
    """Of an export's files with the same channel, the lowest is used."""


@dataclass(frozen=True)
class _Lane:
    """The signals of one track."""

    sensor: str | None
    clock: Clock
    rate_hz: float
    sparse: bool
    signals: tuple[Signal, ...]


def open_table(table: Table, given: Given) -> Opened:
    hints = find_hints(table)
    table = table.without_first(hints.title_rows)
    if hints.names and not set(given.columns) - {"time"}:
        kept = set(map(table.find, given.columns.get("time", ())))
        table = table.renamed(
            [table.names[i] if i in kept else n for i, n in enumerate(hints.names)]
        )
    vectors = find_vectors(table, given)
    taken = {index for vector in vectors for index in vector.columns}
    candidates = find_time_columns(table, given, taken)
    wanted: dict[int, Kind] = dict.fromkeys(sorted(taken), "number")
    wanted |= {term.column: term.kind for terms in candidates for term in terms}
    with closing(table.read(wanted)) as batches:
        if (head := next(batches, None)) is None:
            raise NoMotionError(f"{table.name}: no data: none of its rows can be read")
    timer, chooser = Timer(table, hints, given, head), Chooser(table, vectors, hints, given, head)
    owned = {vector: _own_times(table, vector, vectors, candidates) for vector in vectors}
    timings = {terms: timer.choose(terms) for terms in dict.fromkeys(owned.values())}
    lanes: list[_Lane] = []
    for sensor in dict.fromkeys(vector.sensor for vector in vectors):
        first = next(vector for vector in vectors if vector.sensor == sensor)
        for signal in chooser.choose(sensor, timings[owned[first]].rate_hz):
            _add_to_lanes(lanes, _lane(signal, timings[owned[signal.vector]], head))
    if not lanes:
        raise NoMotionError(f"{table.name}: no data: its motion columns are empty or all zero")
    source = _source(table, lanes, hints, timer.stated_rate_hz)
    guesses = [guess for timing in timings.values() for guess in timing.guesses] + chooser.guesses
    source.guesses += dict.fromkeys(guesses)
    unused = _unused_columns(table, vectors, wanted, given)
    source.problems += dict.fromkeys(chooser.problems + unused)
    rank = min(signal.vector.rank for lane in lanes for signal in lane.signals)
    return Opened(source, rank + _ACCESSORY_RANK * hints.accessory)


def _unused_columns(
    table: Table, vectors: list[Vector], used: dict[int, Kind], given: Given
) -> list[str]:
    unused = [i for i, c in enumerate(table.columns) if c.kind == "number" and i not in used]
    if given.columns:
        return []
    if not any(table.names):
        return [f"it has no header, so {len(unused)} columns were left out"] * (len(unused) >= 3)
    missing = {"acc", "gyr", "mag"} - {vector.quantity for vector in vectors}
    return [
        f"{table.quote(*some)} lack a third axis, and were left out"
        if len(some) == 2
        else f"{table.quote(*some)} name no x, y and z, and were left out; give their order with "
        f"{option('columns')}, as in {quantity}=X,Y,Z"
        for quantity in sorted(missing)
        if len(some := [i for i in unused if owner_of(table.names[i])[1] == quantity]) in (2, 3)
    ]


def _own_times(
    table: Table, vector: Vector, vectors: list[Vector], candidates: list[Terms]
) -> tuple[Terms, ...]:
    """Leaves out the times of other sensors. Of equal names, the nearest before it counts."""
    sensors, quantities = {v.sensor for v in vectors}, {v.quantity for v in vectors}
    own: dict[tuple[str | int, ...], Terms] = {}
    for terms in candidates:
        sensor, quantity = owner_of(table.names[terms[0].column])
        if sensor and sensor in sensors - {vector.sensor}:
            continue
        if quantity in quantities - {vector.quantity}:
            continue
        names = tuple(table.names[term.column] or term.column for term in terms)
        if names not in own or terms[0].column < vector.columns[0]:
            own[names] = terms
    return tuple(own.values() or candidates)


def _lane(signal: Signal, timing: Timing, head: Batch) -> _Lane:
    lane = _Lane(signal.vector.sensor, timing.clock, timing.rate_hz, False, (signal,))
    rows = np.flatnonzero(~np.isnan(head.cells[signal.columns[0]]))
    if len(rows) < 2 or np.mean(np.diff(rows) > 1) < _MOST_EMPTY_SHARE:
        return lane
    times = ClockReader(timing.clock, "", lambda _: None).times(head)[rows]
    step_s = usual_step(times[~np.isnan(times)])
    return replace(lane, sparse=True, rate_hz=1 / step_s if step_s else timing.rate_hz)


def _add_to_lanes(lanes: list[_Lane], new: _Lane) -> None:
    for index, lane in enumerate(lanes):
        if (lane.sensor, lane.clock) == (new.sensor, new.clock) and not (lane.sparse or new.sparse):
            lanes[index] = replace(lane, signals=lane.signals + new.signals)
            return
    lanes.append(new)


def _source(table: Table, lanes: list[_Lane], hints: Hints, stated_hz: float | None) -> Source:
    # Clocks that took their date from one column differ by their own first readings.
    first = lanes[0].clock
    lanes = [replace(lane, clock=_beside(lane.clock, first)) for lane in lanes]
    several = len({lane.sensor for lane in lanes}) > 1
    tracks = tuple(
        Track(
            channels=tuple(signal.channel for signal in lane.signals),
            rate_hz=lane.rate_hz,
            stated_rate_hz=stated_hz,
            sensor=lane.sensor if several or _is_named(table, lane.sensor) else None,
            units={signal.channel: signal.unit.name for signal in lane.signals},
            acc_range_m_s2=hints.acc_range_m_s2,
            timed=not lane.clock.counts_samples,
        )
        for lane in lanes
    )
    source = Source(
        table.name, hints.device, tracks, lambda: _blocks(table, lanes, source), first.start
    )
    fastest_hz = max(lane.rate_hz for lane in lanes)
    if stated_hz and abs(fastest_hz / stated_hz - 1) > _RATE_TOLERANCE:
        source.note_problem(
            f"its times give {fastest_hz:.4g} Hz, not the stated {stated_hz:g}; the times were used"
        )
    return source


def _is_named(table: Table, sensor: str | None) -> bool:
    return bool(sensor and (sensor == table.sensor or site_of(sensor.split("_"))))


def _beside(clock: Clock, first: Clock) -> Clock:
    if clock.start and first.start and bool(clock.start.tzinfo) == bool(first.start.tzinfo):
        later_s = (clock.start - first.start).total_seconds()
        return replace(clock, first_s=clock.first_s + later_s)
    return clock


def _blocks(table: Table, lanes: list[_Lane], source: Source) -> Iterator[Block]:
    wanted: dict[int, Kind] = {
        index: "number" for lane in lanes for signal in lane.signals for index in signal.columns
    }
    wanted |= {term.column: term.kind for lane in lanes for term in lane.clock.terms}
    readers = {lane.clock: ClockReader(lane.clock, table.name, source.note_guess) for lane in lanes}
    damage = Damage()
    latest_s = [lane.clock.first_s for lane in lanes]
    with closing(table.batches(wanted, damage)) as batches:
        for batch in batches:
            times = {clock: reader.times(batch) for clock, reader in readers.items()}
            for index, lane in enumerate(lanes):
                values = {signal.channel: signal.values(batch) for signal in lane.signals}
                block = Block(index, times[lane.clock], values, batch.fraction_read)
                if lane.sparse or np.isnan(block.time).any():
                    block = _stored_rows(block, lane, latest_s[index], damage)
                if len(block.time):
                    latest_s[index] = block.time[-1]
                    yield block
    source.summer_shift_s = readers[lanes[0].clock].summer_shift_s
    for key in damage.wordings:
        source.note_problem(damage.describe(key))


def _stored_rows(block: Block, lane: _Lane, latest_s: float, damage: Damage) -> Block:
    """Drops rows that hold nothing, or that have lost their time."""
    filled = ~np.isnan(np.hstack(list(block.values.values()))).all(axis=1)
    timed = ~np.isnan(block.time)
    if not lane.clock.stamps_packets and (untimed := int(np.sum(filled & ~timed))):
        damage.add("rows with no readable time that were left out", untimed * (block.track == 0))
        filled &= timed
    times: Floats = np.concatenate([[latest_s], block.time[timed]])[np.cumsum(timed)]
    kept = filled if lane.sparse else filled | timed
    values = {name: array[kept] for name, array in block.values.items()}
    return replace(block, time=times[kept], values=values)
