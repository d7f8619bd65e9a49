"""Chooses one vector for each channel of each sensor, and settles its unit."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError
from famcore._io.options import Given, option
from famcore._io.source import Channel
from famcore._io.tables.evidence import (
    NAMED_RANGE_G,
    STATED_RANGE_G,
    STRICT_RANGE_G,
    Level,
    Turning,
    measure_level,
    present,
    takes_turns,
)
from famcore._io.tables.table import Batch, Kind, NoMotionError, Table
from famcore._io.tables.vectors import NAME_THE_COLUMNS, Vector
from famcore._io.tables.vendors import Hints
from famcore._io.units import UNITS, Unit, find_unit, parse_unit

# A recording may begin with some minutes of nonsense, but not with hours of it.
_BATCHES_TO_FIND_GRAVITY = 5
_COUNTS = re.compile(r"lsb|counts?|raw|adc|no[_ ]units|bits|m?v|volts", re.IGNORECASE)


class GravityRemovedError(InputError):
    """Acceleration that another file's gravity could make whole."""


class GyroscopeUnitError(InputError):
    """Angular rate whose unit another file's acceleration could reveal."""


class GravityAloneError(NoMotionError):
    """A phone's estimate of gravity, with no acceleration."""


@dataclass(frozen=True)
class Signal:
    channel: Channel
    vector: Vector
    unit: Unit
    gravity: tuple[int, ...] = ()
    """Columns to add, in the same unit."""
    sign: int = 1

    @property
    def columns(self) -> tuple[int, ...]:
        return self.vector.columns + self.gravity

    def values(self, batch: Batch) -> Floats:
        return _stack(batch, self.vector.columns, self.gravity, self.sign * self.unit.size)


def _stack(
    batch: Batch, columns: Sequence[int], added: Sequence[int] = (), scale: float = 1.0
) -> Floats:
    values = np.empty((batch.rows, 3))
    with np.errstate(over="ignore", invalid="ignore"):
        for axis, index in enumerate(columns):
            cells = batch.cells[index] + batch.cells[added[axis]] if added else batch.cells[index]
            np.multiply(cells, scale, out=values[:, axis])
    return values


class Chooser:
    """`guesses` and `problems` collect what it worked out, and what it doubts."""

    def __init__(
        self, table: Table, vectors: list[Vector], hints: Hints, given: Given, head: Batch
    ) -> None:
        self._table, self._vectors, self._hints, self._given = table, vectors, hints, given
        self._head = head
        self.guesses: list[str] = []
        self.problems: list[str] = []

    def choose(self, sensor: str | None, rate_hz: float) -> list[Signal]:
        own = [vector for vector in self._vectors if vector.sensor == sensor]
        own.sort(key=lambda v: (not v.quantity, not self._filled(v), v.rank, self._is_counts(v)))
        acc = self._acceleration(own, rate_hz)
        gyr, mag = (next((v for v in own if v.quantity == name), None) for name in ("gyr", "mag"))
        signals = [acc, gyr and self._angular_rate(gyr, acc, rate_hz), mag and self._field(mag)]
        chosen = [signal for signal in signals if signal]
        for signal in chosen:
            empty = [i for i in signal.vector.columns if np.isnan(self._head.cells[i]).all()]
            if 0 < len(empty) < 3:
                self.problems.append(
                    f"{self._table.quote(*empty)} has no values, at least at first"
                )
            same = [v for v in own if v.quantity == signal.channel and v is not signal.vector]
            if same:
                self.guesses.append(
                    f"{self._quote(signal.vector)} were chosen over {self._quote(same[0])}"
                )
        if not chosen and any(vector.quantity == "gravity" for vector in own):
            raise GravityAloneError(
                f"{self._table.name}: it holds an estimate of gravity alone; give the file of "
                "total acceleration, or the whole export as a zip or folder"
            )
        return chosen

    def _quote(self, vector: Vector) -> str:
        return self._table.quote(*vector.columns)

    def _filled(self, vector: Vector) -> bool:
        return bool(present(_stack(self._head, vector.columns)).any())

    def _is_counts(self, vector: Vector) -> bool:
        return bool(_COUNTS.fullmatch(vector.unit))

    def _batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        """The first is at hand, and nearly always enough."""
        yield self._head
        if self._head.fraction_read < 1:
            wanted: dict[int, Kind] = dict.fromkeys(columns, "number")
            with closing(self._table.read(wanted)) as batches:
                yield from islice(batches, 1, None)

    def _stated_unit(self, vector: Vector, quantity: str) -> Unit | None:
        if unit := self._given.units.get(quantity):
            return unit
        with suppress(InputError):
            return parse_unit(vector.unit, quantity)
        if self._is_counts(vector) and quantity != "mag":
            example = "256/g" if quantity == "acc" else "131/dps"
            raise self._table.refusal(
                f"{self._quote(vector)} hold raw counts or volts; give their scale with "
                f"{option(f'{quantity}_unit')}, such as {example}"
            )
        if unit := find_unit(self._hints.units.get(quantity, ""), quantity):
            self.guesses.append(f"{quantity} is in {unit.name}, as {self._hints.device} writes it")
        return unit

    def _acceleration(self, own: list[Vector], rate_hz: float) -> Signal | None:
        gravity = next((vector.columns for vector in own if vector.quantity == "gravity"), ())
        candidates = [vector for vector in own if vector.quantity == "acc"]
        candidates = candidates or [vector for vector in own if not vector.quantity]
        tries = [(vector, ()) for vector in candidates if not (vector.linear and gravity)]
        errors = []
        for vector, added in [*tries, *((vector, gravity) for vector in candidates if gravity)]:
            try:
                if signal := self._try_acceleration(vector, added, rate_hz):
                    return signal
            except InputError as error:
                errors.append(error)
        stray = candidates and not candidates[0].quantity and any(self._table.names)
        if errors and stray and any(vector.quantity == "acc" for vector in self._vectors):
            self.guesses.append(f"{self._quote(candidates[0])} are not acceleration; left out")
        elif errors:
            raise errors[0]
        return None

    def _levels(self, vector: Vector, added: tuple[int, ...], rate_hz: float) -> Iterator[Level]:
        for batch in self._batches(vector.columns + added):
            values = _stack(batch, vector.columns, added)
            if (rows := present(values)).any():
                yield measure_level(values[rows], rate_hz)

    def _try_acceleration(
        self, vector: Vector, added: tuple[int, ...], rate_hz: float
    ) -> Signal | None:
        if takes_turns((head := _stack(self._head, vector.columns, added))[present(head)]):
            raise self._table.refusal(
                f"the rows of {self._quote(vector)} seem to alternate between sensors; call the "
                "column that tells them apart 'sensor', or split the file"
            )
        stated, first = self._stated_unit(vector, "acc"), None
        range_g = STATED_RANGE_G if stated else NAMED_RANGE_G
        if (vector.linear and not added) or not (vector.quantity or stated):
            range_g = STRICT_RANGE_G
        for level in islice(self._levels(vector, added, rate_hz), _BATCHES_TO_FIND_GRAVITY):
            first = first or level
            unit = stated or level.unit(range_g)
            if vector.linear and not added and unit is UNITS["g"] and not stated:
                continue  # Movement alone can average 1 m/s², but not 10.
            if unit and (level.is_gravity(unit, range_g) or not self._given.gravity_check):
                if not stated:
                    self.guesses.append(
                        f"{self._quote(vector)} are acceleration in {unit.name}: "
                        f"gravity measures {level.size:.3g} in them"
                    )
                return self._acc_signal(vector, added, unit)
        if first is None:
            self.problems.append(f"{self._quote(vector)} hold no whole sample")
            return None
        if stated and "acc" in self._given.units and first.steady and not vector.linear:
            self.problems.append(
                f"in {stated.name}, gravity measures {first.in_g(stated):.2g} g; check the unit"
            )
            return self._acc_signal(vector, added, stated)
        raise self._not_gravity(vector, stated, first)

    def _acc_signal(self, vector: Vector, added: tuple[int, ...], unit: Unit) -> Signal:
        if added:
            self.guesses.append(f"gravity was added back from {self._table.quote(*added)}")
        apple = self._hints.apple_sign
        if apple or (apple is None and unit is UNITS["g"]):
            self.guesses.append("acceleration was negated, as iOS reports it with the other sign")
            return Signal("acc", vector, unit, added, -1)
        return Signal("acc", vector, unit, added)

    def _not_gravity(self, vector: Vector, stated: Unit | None, level: Level) -> InputError:
        columns, unit_option = self._quote(vector), option("acc_unit")
        counts = level.whole_numbers and level.size > 20 and not vector.linear
        if counts and not stated:
            return self._table.refusal(
                f"{columns} seem to hold counts of no stated unit; give the scale with "
                f"{unit_option}, such as 256/g or mg; they average {level.size:.0f}"
            )
        moves_only = not level.steady or level.sizes.min() < level.size / 4
        if vector.linear or (moves_only and vector.quantity):
            return GravityRemovedError(
                f"{self._table.name}: gravity has been removed from {columns}, so posture cannot "
                "be found; give the acceleration with gravity, or the whole export as a zip or "
                f"folder. To read them as they are, give --no-gravity-check (gravity_check=False)"
                + ("" if stated else f" and {unit_option}")
            )
        if stated:
            return self._table.refusal(
                f"{columns} should be in {stated.name}, but gravity then measures "
                f"{level.in_g(stated):.2g} g; if it has not been removed, give the true unit "
                f"with {unit_option}"
            )
        return self._table.refusal(
            f"the unit of {columns} is not stated, and they average {level.size:.3g}, which is "
            f"not gravity in g or m/s^2; if gravity has not been removed, give {unit_option}"
            + ("" if vector.quantity else f", or {NAME_THE_COLUMNS}")
        )

    def _angular_rate(self, vector: Vector, acc: Signal | None, rate_hz: float) -> Signal | None:
        if not any(self._has_numbers(vector, batch) for batch in self._batches(vector.columns)):
            return None
        turning = Turning()
        if unit := self._stated_unit(vector, "gyr"):
            turning.add(_stack(self._head, vector.columns, (), unit.size), None, rate_hz)
            if turning.too_fast_for_rad_s and unit is UNITS["rad/s"]:
                self.problems.append(
                    f"{self._quote(vector)} reach {turning.peak:.0f} rad/s, faster than most "
                    f"gyroscopes measure; if they are in deg/s, give {option('gyr_unit')}"
                )
            return Signal("gyr", vector, unit)
        for batch in self._batches(vector.columns + (acc.columns if acc else ())):
            turning.add(_stack(batch, vector.columns), acc.values(batch) if acc else None, rate_hz)
            if turning.settled:
                break
        if not any(self._table.names) and self._is_a_field(vector, acc, turning, rate_hz):
            raise self._table.refusal(
                f"it has no header, and {self._quote(vector)} are another sensor's, not angular "
                f"rate; {NAME_THE_COLUMNS}"
            )
        likely = find_unit(self._hints.likely_gyr_unit or "")
        unit = turning.unit() if turning.moved else likely or turning.unit()
        if unit is None:
            raise (InputError if acc else GyroscopeUnitError)(
                f"{self._table.name}: the unit of {self._quote(vector)} is not stated, and the "
                f"movement does not reveal it; give {option('gyr_unit')}: deg/s, rad/s, or counts "
                "such as 131/dps"
            )
        reason = "the turning of gravity" if turning.moved else "their size"
        self.guesses.append(f"{self._quote(vector)} are angular rate in {unit.name}, by {reason}")
        return Signal("gyr", vector, unit)

    def _is_a_field(
        self, vector: Vector, acc: Signal | None, turning: Turning, rate_hz: float
    ) -> bool:
        """Gravity and the magnetic field keep their size as a sensor turns."""
        level = next(self._levels(vector, (), rate_hz), None)
        if not (acc and level and level.steady):
            return False
        constant = turning.moved and np.ptp(level.sizes) < level.size / 2 and level.share > 0.9
        return bool(constant or abs(level.in_g(acc.unit) - 1) < 0.1)

    def _has_numbers(self, vector: Vector, batch: Batch) -> bool:
        return bool(np.isfinite(batch.cells[vector.columns[0]]).any())

    def _field(self, vector: Vector) -> Signal | None:
        if not any(self._has_numbers(vector, batch) for batch in self._batches(vector.columns)):
            return None
        return Signal("mag", vector, self._stated_unit(vector, "mag") or UNITS["a.u."])
