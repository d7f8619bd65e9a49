"""A file or the simulator, played as if it were a device."""

from collections.abc import Iterator, Sequence
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError, warn
from famcore._io.binary.famrec import Feed
from famcore._io.reading import open_sources
from famcore._io.source import Source
from famcore._live.devices.device import Device, Samples
from famcore._sensors import Sensor

USUAL_SCRIPT = "standing=5,walking=15,sitting=15,standing=5,leaning=15,walking=10,fall=30"
_MOST_SIMULATED_S = 6 * 3600
# Files that start further apart than this were not worn together.
_SAME_SESSION_S = 3600


class _Tape:
    """One feed's samples, a block at a time."""

    def __init__(self, feed: Feed, blocks: Iterator[tuple[Floats, Floats]]) -> None:
        self.feed, self._blocks = feed, blocks
        self.block = next(blocks, None)

    def take(self, until_s: float, shift_s: float) -> Iterator[Samples]:
        while self.block:
            time_s, values = self.block
            late = time_s + shift_s >= until_s
            due = int(late.argmax()) if late.any() else len(time_s)
            if due:
                yield Samples(self.feed, time_s[:due] + shift_s, values[:due])
            if due < len(time_s):
                self.block = time_s[due:], values[due:]
                return
            self.block = next(self._blocks, None)
            if self.block and self.block[0][0] < time_s[-1]:
                return  # after a clock reset, all the rest of the file would be due at once


class Replay(Device):
    def __init__(self, site: str, name: str, tapes: Sequence[_Tape], dated: bool = False) -> None:
        super().__init__(site, name)
        firsts_s = [float(tape.block[0][0]) for tape in tapes if tape.block]
        rates_hz = [t.feed.rate_hz for t in tapes if t.block and "acc" in t.feed.channels]
        if not rates_hz:
            raise InputError(f"{site}: the {name} has no acceleration")
        self.feeds = tuple(tape.feed for tape in tapes)
        self.rate_hz, self.status = rates_hz[0], "playing"
        self.first_s, self.dated = min(firsts_s), dated
        self.shift_s = -self.first_s
        self._tapes = tapes

    def take(self, until_s: float) -> list[Samples]:
        taken = [part for tape in self._tapes for part in tape.take(until_s, self.shift_s)]
        if not any(tape.block for tape in self._tapes):
            self.finished, self.status = True, "ended"
        return taken


def keep_in_step(replays: Sequence[Replay]) -> None:
    """Files that were recorded together keep the delays between their starts."""
    firsts_s = [replay.first_s for replay in replays if replay.dated]
    if firsts_s and max(firsts_s) - min(firsts_s) > _SAME_SESSION_S:
        warn("the replayed files start over an hour apart, so each is played from its own start")
        return
    for replay in replays:
        if replay.dated:
            replay.shift_s = -min(firsts_s)


def replay_file(site: str, path: str, **options: Any) -> Replay:
    sources = open_sources(Path(path).expanduser(), **options)
    tracks = [(source, at) for source in sources for at in range(len(source.tracks))]
    sensors = {source.tracks[at].sensor for source, at in tracks}
    if len(sensors) > 1:
        tracks = [(source, at) for source, at in tracks if source.tracks[at].sensor == site]
        if not tracks:
            raise InputError(f"{path} holds {', '.join(sorted(map(str, sensors)))}, and no {site}")
    tapes = []
    for source, at in tracks:
        track = source.tracks[at]
        feed = Feed(track.channels, track.rate_hz, track.acc_range_m_s2)
        tapes.append(_Tape(feed, _blocks(source, at)))
    dated = all(source.start for source, _ in tracks)
    return Replay(site, f"replay of {Path(path).name}", tapes, dated)


def _blocks(source: Source, track: int) -> Iterator[tuple[Floats, Floats]]:
    start = source.start
    start_s = start.replace(tzinfo=start.tzinfo or UTC).timestamp() if start else 0.0
    for block in source.blocks():
        if block.track == track and len(block.time):
            values = [block.values[channel] for channel in source.tracks[track].channels]
            yield start_s + block.time, np.hstack(values)
    for problem in source.problems:
        warn(f"{source.name}: {problem}")


def simulate(script: str, sensors: Sequence[Sensor], rate_hz: float) -> dict[Sensor, Replay]:
    """One wearer. The keys have the true mountings."""
    from famcore.simulate import wearer  # loads SciPy

    simulation = wearer(_parse_script(script or USUAL_SCRIPT), sensors, rate_hz)
    time_s = np.arange(len(simulation.acc)) / rate_hz
    replays = {}
    for index, sensor in enumerate(simulation.sensors):
        values = np.hstack([simulation.acc[:, index], simulation.gyr[:, index]])
        tape = _Tape(Feed(("acc", "gyr"), rate_hz), iter([(time_s, values)]))
        replays[sensor] = Replay(sensor.site, "simulator", [tape])
    return replays


def _parse_script(script: str) -> list[tuple[str, float]]:
    try:
        pairs = (line.split("=") for line in script.split(","))
        lines = [(action.strip(), float(seconds)) for action, seconds in pairs]
    except ValueError:
        raise InputError(
            f"simulate: takes ACTION=SECONDS,..., such as walking=10,fall=30, not {script!r}"
        ) from None
    if sum(seconds for _, seconds in lines) > _MOST_SIMULATED_S:
        raise InputError(f"a simulation may last at most {_MOST_SIMULATED_S:,} s")
    return lines
