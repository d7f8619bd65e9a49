"""Gathers one sensor's tracks into a Recording."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from famcore._checks import Floats
from famcore._clock import resample
from famcore._errors import InputError
from famcore._io.limits import check_span
from famcore._io.rates import interpolate
from famcore._io.source import Block, Channel, Source, Track
from famcore._recording import Recording
from famcore._zones import moment_at, on_one_clock

_CHANNELS: tuple[Channel, ...] = ("acc", "gyr", "mag")
_JITTER_S = 0.25
_REACH_PERIODS = 2


@dataclass
class _Part:
    """The samples of one track."""

    source: Source
    track: Track
    time: Floats = field(default_factory=lambda: np.empty(0))
    values: dict[Channel, Floats] = field(default_factory=dict)
    idle: list[tuple[float, float]] = field(default_factory=list)
    rows: int = 0

    def room(self, count: int, fraction_read: float) -> tuple[Floats, dict[Channel, Floats]]:
        rows = slice(self.rows, self.rows + count)
        if rows.stop > len(self.time):
            # Room for the whole file at once: pages that stay unused cost nothing.
            size = int(1.1 * rows.stop / max(fraction_read, 1 / 64))
            self.time = self._grown(self.time, (size,))
            for name in self.track.channels:
                self.values[name] = self._grown(self.values.get(name), (size, 3))
        return self.time[rows], {name: array[rows] for name, array in self.values.items()}

    def add(self, block: Block) -> None:
        """NumPy skips the copy of a block that was unpacked into its room."""
        self.idle += block.idle
        time, values = self.room(len(block.time), block.fraction_read)
        time[:] = block.time
        for name, array in block.values.items():
            values[name][:] = array
        self.rows += len(time)

    def _grown(self, array: Floats | None, shape: tuple[int, ...]) -> Floats:
        grown = np.empty(shape)
        if array is not None:
            grown[: self.rows] = array[: self.rows]
        return grown

    def cut(self, rows: slice) -> "_Part":
        values = {name: array[rows] for name, array in self.values.items()}
        return replace(self, time=self.time[rows], values=values)

    def shift(self, seconds: float) -> None:
        if seconds:
            self.time += seconds
            self.idle = [(start + seconds, end + seconds) for start, end in self.idle]


def assemble(sources: list[Source], sensor: str | None) -> Recording:
    """The acceleration keeps its stored samples; other channels are brought to their times."""
    parts = _read_parts(sources, _choose_sensor(sources, sensor))
    start = _put_on_one_clock(parts)
    having = {name: [part for part in parts if name in part.values] for name in _CHANNELS}
    joined = {name: _join(some, name) for name, some in having.items() if some}
    main = next(iter(joined.values()))
    values = {name: _at_times_of(main, part, name) for name, part in joined.items()}
    origin_s = min([float(main.time[0]), *(start_s for start_s, _ in main.idle)])
    main.shift(-origin_s)
    back = np.flatnonzero(main.time[1:] < main.time[:-1])
    if steps_back := np.count_nonzero(main.time[back] - main.time[back + 1] > _JITTER_S):
        main.source.note_problem(f"its times step back ({steps_back:,}×); they are kept as stored")
    return Recording(
        main.track.rate_hz,
        time=main.time,
        start=start and moment_at(start, origin_s),
        idle=main.idle,
        **values,
    )


def _choose_sensor(sources: list[Source], sensor: str | None) -> set[str | None]:
    names = list(dict.fromkeys(track.sensor for source in sources for track in source.tracks))
    files, listed = ", ".join(source.name for source in sources), ", ".join(filter(None, names))
    if sensor is None and any(len({t.sensor for t in source.tracks}) > 1 for source in sources):
        raise InputError(f"{files}: there are several sensors ({listed}); choose with sensor=")
    if sensor is None and len(set(names) - {None}) > 1:
        raise InputError(f"{files}: these are different sensors ({listed}); choose with sensor=")
    if sensor is not None and sensor not in names:
        known = f"they are {listed}" if listed else "none has a name, so leave sensor= out"
        raise InputError(f"{files}: no sensor is called {sensor!r}; {known}")
    return set(names) if sensor is None else {sensor}


def _read_parts(sources: list[Source], sensors: set[str | None]) -> list[_Part]:
    parts = []
    for source in sources:
        own = {i: _Part(source, t) for i, t in enumerate(source.tracks) if t.sensor in sensors}
        blocks = source.blocks_into(own[0].room) if own and source.blocks_into else source.blocks()
        for block in blocks if own else ():
            if block.track in own:
                own[block.track].add(block)
        if own and not any(part.rows for part in own.values()):
            raise InputError("; ".join([f"{source.name}: it holds no samples", *source.problems]))
        parts += [part.cut(slice(part.rows)) for part in own.values() if part.rows]
    return parts


def _put_on_one_clock(parts: list[_Part]) -> datetime | None:
    """Returns the moment of 0 s."""
    starts = [part.source.start for part in parts if part.source.start]
    if not starts:
        return None
    zone = next((start.tzinfo for start in starts if start.tzinfo), None)
    moments = on_one_clock(starts, zone)
    later_s = ((moment - moments[0]).total_seconds() for moment in moments)
    for part in parts:
        if (start := part.source.start) is None:
            part.source.note_problem("it gives no date, so it was taken to start with the others")
            part.shift(-part.time[0])
            continue
        if zone and not start.tzinfo:
            part.source.note_problem(f"it gives no time zone, so it was taken to be in {zone}")
        check_span(f"{part.source.name} with the other files", shift_s := next(later_s))
        part.shift(shift_s)
    return moments[0].astimezone(zone) if zone else moments[0]


def _join(parts: list[_Part], channel: Channel) -> _Part:
    """Consecutive files, in order."""
    first, *others = sorted(parts, key=lambda part: part.time[0])
    if not others:
        return first
    kept, summer_s = [first], first.source.summer_shift_s
    for part in others:
        if summer_s:
            part = replace(part, time=part.time + summer_s)
        summer_s += part.source.summer_shift_s
        if part.time[0] - kept[-1].time[0] < 1 / first.track.rate_hz:
            raise InputError(
                f"{kept[-1].source.name} and {part.source.name} both hold {channel} from the same "
                "moment; read each sensor on its own, or give consecutive parts their times"
            )
        new = part.time > kept[-1].time[-1]
        if not new[0]:
            part.source.note_problem("it overlaps an earlier file, whose samples were kept")
        if new.any():
            kept.append(part.cut(slice(int(new.argmax()), None)))
    return replace(
        first,
        time=np.concatenate([part.time for part in kept]),
        values={channel: np.concatenate([part.values[channel] for part in kept])},
        idle=[span for part in kept for span in part.idle],
    )


def _at_times_of(main: _Part, part: _Part, channel: Channel) -> Floats:
    time, values, rate_hz = part.time, part.values[channel], part.track.rate_hz
    if time is main.time or np.array_equal(time, main.time):
        return values
    if rate_hz > 1.5 * main.track.rate_hz:
        # Through the resampler's filter, so that what is too fast does not alias.
        slow_hz = main.track.rate_hz
        origin_s = time[0] + (main.time[0] - time[0]) % (1 / slow_hz)
        even = resample(time, {channel: values}, slow_hz, input_rate_hz=rate_hz, origin_s=origin_s)
        values, rate_hz = even[channel], slow_hz
        time = origin_s + np.arange(len(values)) / slow_hz
    values = interpolate(time, values, main.time, _REACH_PERIODS / rate_hz)
    if np.isnan(values).all():
        raise InputError(
            f"{part.source.name} and {main.source.name} do not overlap in time; "
            "give files of one recording"
        )
    return values
