"""Works out which tracks of which files belong to which sensor."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from famcore._errors import InputError
from famcore._io.options import ReadOptions, check_options
from famcore._io.reading import open_sources
from famcore._io.source import Block, Channel, Source, Track
from famcore._recording import Recording
from famcore._sensors import LIMB_PARTS, TRACKED_SITES, TRUNK_SITES, Sensor

Entry: TypeAlias = tuple[Sensor | None, Any]
"""A file, DataFrame or Recording, and its sensor; None if its column names give the sites."""

CHANNELS: tuple[Channel, ...] = ("acc", "gyr")
_THIGHS = ("right_thigh", "left_thigh")
_ROWS_PER_BLOCK = 1 << 15
_NAME_A_SITE = (
    "say where it was worn, as SITE=FILE or {site: file}; "
    f"the sites are {', '.join(TRACKED_SITES)}"
)


@dataclass
class Input:
    source: Source
    sites: dict[int, str] = field(default_factory=dict)
    """The site of each track that is used."""


def list_entries(inputs: Any) -> list[Entry]:
    """Flattens what analyze() accepts."""
    if not isinstance(inputs, Mapping):
        return [(None, item) for item in _as_list(inputs)]
    entries: list[Entry] = []
    for key, items in inputs.items():
        sensor = key if isinstance(key, Sensor) else Sensor(key)
        if not _as_list(items):
            raise InputError(f"no file is given for {sensor.site}")
        entries += [(sensor, item) for item in _as_list(items)]
    return entries


def _as_list(items: Any) -> Sequence[Any]:
    return items if isinstance(items, list | tuple) else [items]


def open_inputs(entries: Sequence[Entry], reading: ReadOptions, notes: list[str]) -> list[Input]:
    """Opens each file once, however many sensors it holds."""
    check_options(reading)
    if not entries:
        raise InputError("give at least one recording to analyse")
    opened: dict[object, list[Input]] = {}
    for sensor, items in _groups(entries):
        key = tuple(_identity(item, sensor) for item in items)
        if key not in opened:
            opened[key] = [Input(source) for source in _open(items, sensor, reading)]
        if sensor is None:
            _assign_by_name(opened[key], notes)
        else:
            _assign(opened[key], sensor.site)
    return [input_ for inputs in opened.values() for input_ in inputs if input_.sites]


def _groups(entries: Sequence[Entry]) -> Iterator[tuple[Sensor | None, list[Any]]]:
    """A site's files are opened together, since one may hold the gravity or unit of another."""
    files: dict[str, dict[object, Any]] = {}
    for sensor, item in entries:
        if sensor is None or isinstance(item, Recording | np.ndarray):
            yield sensor, [item]
        else:
            files.setdefault(sensor.site, {})[_identity(item, sensor)] = item
    for site, items in files.items():
        yield Sensor(site), list(items.values())


def _identity(item: Any, sensor: Sensor | None) -> object:
    if isinstance(item, str | os.PathLike):
        return os.path.realpath(item)
    return (id(item), sensor) if isinstance(item, Recording) else id(item)


def list_sensors(
    inputs: Sequence[Input], given: Sequence[Sensor], mounts: Sequence[Sensor]
) -> list[Sensor]:
    """The sensors in the order given, then in the order of the files."""
    channels: dict[str, set[Channel]] = {}
    for input_ in inputs:
        for index, site in input_.sites.items():
            channels.setdefault(site, set()).update(input_.source.tracks[index].channels)
    sensors: dict[str, Sensor] = {}
    for sensor in (*given, *map(Sensor, channels), *mounts):
        if sensor.site not in channels and sensor in mounts:
            raise InputError(
                f"a mounting is given for {sensor.site}, but the files hold {', '.join(channels)}"
            )
        if "acc" not in channels.get(sensor.site, ()):
            raise InputError(f"{sensor.site} has no acceleration; add its accelerometer file")
        known = sensors.setdefault(sensor.site, sensor)
        if known == Sensor(sensor.site):
            sensors[sensor.site] = sensor
        elif sensor not in (known, Sensor(sensor.site)):
            raise InputError(f"{sensor.site} is given two different mountings")
    if not sensors:
        raise InputError("the files hold no acceleration; add the accelerometer's file")
    if len(trunks := [site for site in sensors if site in TRUNK_SITES]) > 1:
        raise InputError(
            f"only one trunk sensor can be used, not {' and '.join(trunks)}; "
            f"name the sensors to use, as in {trunks[0]}=FILE"
        )
    return list(sensors.values())


def _open(items: list[Any], sensor: Sensor | None, reading: ReadOptions) -> list[Source]:
    item = items[0]
    if isinstance(item, Recording):
        if sensor is None:
            raise InputError(f"a Recording does not know its site: {_NAME_A_SITE}")
        return [_source_of(item, sensor.site)]
    if isinstance(item, np.ndarray):
        raise InputError("an array has no rate; give famcore.Recording(rate, acc=array)")
    return open_sources(*items, **reading)


def _source_of(recording: Recording, site: str) -> Source:
    arrays = {name: getattr(recording, name) for name in CHANNELS}
    arrays = {name: array for name, array in arrays.items() if array is not None}
    count = len(recording.time)

    def blocks() -> Iterator[Block]:
        idle = sorted(recording.idle, reverse=True)
        for first in range(0, count, _ROWS_PER_BLOCK):
            rows = slice(first, min(first + _ROWS_PER_BLOCK, count))
            time, spans = recording.time[rows], []
            while idle and (rows.stop == count or idle[-1][0] < time[-1]):
                spans.append(idle.pop())
            values = {name: array[rows] for name, array in arrays.items()}
            yield Block(0, time, values, rows.stop / count, tuple(spans))

    track = Track(tuple(arrays), recording.rate)
    return Source(f"the {site} recording", "", (track,), blocks, recording.start)


def _usable_tracks(inputs: list[Input]) -> list[tuple[Input, int, str | None]]:
    return [
        (input_, index, track.sensor)
        for input_ in inputs
        for index, track in enumerate(input_.source.tracks)
        if set(track.channels) & set(CHANNELS)
    ]


def _assign_by_name(inputs: list[Input], notes: list[str]) -> None:
    tracks, name = _usable_tracks(inputs), inputs[0].source.name
    named = {sensor for *_, sensor in tracks}
    if "thigh" in named and (free := [site for site in _THIGHS if site not in named]):
        notes.append(f"{name}: its thigh has no side, and is listed as {free[0]}")
        tracks = [(i, index, free[0] if s == "thigh" else s) for i, index, s in tracks]
    if tracks and not any(sensor in TRACKED_SITES for *_, sensor in tracks):
        raise InputError(f"{name} names no trunk or thigh site: {_NAME_A_SITE}")
    for input_, index, sensor in tracks:
        if sensor is not None and sensor in TRACKED_SITES:
            input_.sites.setdefault(index, sensor)
        elif sensor and sensor.endswith(LIMB_PARTS):
            notes.append(f"{name}: {sensor} is on no trunk or thigh site; left out")
        else:
            input_.source.note_problem(
                f"{sensor or 'a sensor'} names no site, and was left out; to use it, name its "
                "columns with --columns (columns=), as in right_thigh.acc=X,Y,Z"
            )


def _assign(inputs: list[Input], site: str) -> None:
    nameless = [one for one in inputs if not any(track.sensor for track in one.source.tracks)]
    if 0 < len(nameless) < len(inputs):  # such as a gyroscope's file beside a table of two sites
        _assign(nameless, site)
        inputs = [one for one in inputs if any(track.sensor for track in one.source.tracks)]
    tracks, name = _usable_tracks(inputs), inputs[0].source.name
    named = list(dict.fromkeys(sensor for *_, sensor in tracks))
    wanted: list[str | None] = [site] if site in named else named
    if len(wanted) > 1:  # "thigh" in a column name will do for either thigh
        wanted = [sensor for sensor in named if sensor and site.endswith(sensor)]
    if tracks and len(wanted) != 1:
        raise InputError(
            f"{name} holds several sensors ({', '.join(map(str, named))}) and none is called "
            f"{site}; name its columns with --columns (columns=), as in {site}.acc=X,Y,Z"
        )
    for input_, index, sensor in tracks:
        if sensor in wanted and _is_elsewhere(sensor, site):
            input_.source.note_problem(f"its columns say {sensor}, but it was given as {site}")
        if sensor in wanted and input_.sites.setdefault(index, site) != site:
            raise InputError(
                f"{name} holds one sensor, which cannot be both {input_.sites[index]} and {site}"
            )


def _is_elsewhere(sensor: str | None, site: str) -> bool:
    """Another trunk site, or the other thigh, gives much the same result."""
    others = ("thigh",) if site in TRUNK_SITES else TRUNK_SITES
    return bool(sensor and sensor.endswith((*others, *LIMB_PARTS)))
