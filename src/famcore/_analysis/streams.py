"""Joins the consecutive files of a recording, and fixes when each begins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from itertools import islice, pairwise

import numpy as np

from famcore._analysis.inputs import Input
from famcore._errors import InputError
from famcore._io.limits import check_span
from famcore._io.source import Block, Source, Track
from famcore._zones import SummerTime, later, on_one_clock


@dataclass
class Part:
    source: Source
    tracks: list[int]
    first_s: float
    """Its first stamp, on its own clock."""
    begins_s: float = 0.0
    """The same moment, on the common clock."""


@dataclass
class Stream:
    """Files that hold the same channels of the same sensors, earliest first."""

    sites: list[str]
    parts: list[Part]
    zone: tzinfo | None

    @property
    def tracks(self) -> list[Track]:
        first = self.parts[0]
        return [first.source.tracks[index] for index in first.tracks]

    def blocks(self) -> Iterator[Block]:
        """One pass, with times on the common clock and tracks numbered as in `sites`."""
        summer = [self._summer_time() for _ in self.sites]
        covered_s = [-np.inf] * len(self.sites)
        for number, part in enumerate(self.parts):
            shift_s = part.begins_s - part.first_s
            shift_s += sum(earlier.source.summer_shift_s for earlier in self.parts[:number])
            overlap_ends_s = [
                end_s + 0.5 / track.rate_hz
                for end_s, track in zip(covered_s, self.tracks, strict=True)
            ]
            for block in part.source.blocks():
                if block.track not in part.tracks:
                    continue
                track = part.tracks.index(block.track)
                time_s = block.time + shift_s if shift_s else block.time
                if clock := summer[track]:
                    time_s = clock.undo(time_s)
                block = Block(
                    track,
                    time_s,
                    block.values,
                    (number + block.fraction_read) / len(self.parts),
                    tuple((start + shift_s, end + shift_s) for start, end in block.idle),
                )
                if len(time_s) and time_s[0] <= overlap_ends_s[track]:
                    block = _after(block, overlap_ends_s[track])
                    part.source.note_problem("it overlaps an earlier file, whose samples were kept")
                if len(block.time):
                    covered_s[track], overlap_ends_s[track] = block.time[-1], -np.inf
                yield block

    def _summer_time(self) -> SummerTime | None:
        first = self.parts[0]
        start = first.source.start
        if self.zone is None or start is None or start.tzinfo:
            return None
        return SummerTime(later(start, first.first_s - first.begins_s), self.zone)


def _after(block: Block, time_s: float) -> Block:
    new = block.time > time_s
    values = {name: array[new] for name, array in block.values.items()}
    return replace(block, time=block.time[new], values=values)


def arrange(
    inputs: Sequence[Input], zone: tzinfo | None, warnings: list[str]
) -> tuple[list[Stream], datetime | None]:
    """The streams, and the date and time of the earliest sample if it is known."""
    streams: dict[object, Stream] = {}
    for input_ in inputs:
        source, tracks = input_.source, sorted(input_.sites, key=input_.sites.__getitem__)
        first_s = _first_stamp(source, tracks)
        if first_s is None:
            warnings.append(f"{source.name} holds no samples")
            continue
        sites = [input_.sites[index] for index in tracks]
        layout = (*sites, *(source.tracks[index].channels for index in tracks))
        stream = streams.setdefault(layout, Stream(sites, [], zone))
        stream.parts.append(Part(source, tracks, first_s))
    if not streams:
        raise InputError(f"there are no samples in {', '.join(i.source.name for i in inputs)}")
    start = _set_beginnings([part for s in streams.values() for part in s.parts], zone, warnings)
    for stream in streams.values():
        stream.parts.sort(key=lambda part: part.begins_s)
        for earlier, part in pairwise(stream.parts):
            if part.begins_s - earlier.begins_s < 1 / stream.tracks[0].rate_hz:
                raise InputError(
                    f"{earlier.source.name} and {part.source.name} hold the same channels of "
                    f"{stream.sites[0]} from the same moment; give each its own site, or give "
                    "consecutive parts their dates and times"
                )
    return list(streams.values()), start


def _first_stamp(source: Source, tracks: list[int]) -> float | None:
    firsts_s: dict[int, float] = {}
    blocks = (block for block in source.blocks() if block.track in tracks and len(block.time))
    for block in islice(blocks, 2 * len(tracks)):
        firsts_s.setdefault(block.track, min([float(block.time[0]), *(s for s, _ in block.idle)]))
        if len(firsts_s) == len(tracks):
            break
    return min(firsts_s.values(), default=None)


def _set_beginnings(parts: list[Part], zone: tzinfo | None, warnings: list[str]) -> datetime | None:
    dated = [(part, part.source.start) for part in parts if part.source.start]
    undated = [part for part in parts if not part.source.start]
    earliest_s = min((part.first_s for part in undated), default=0.0)
    for part in undated:
        part.begins_s = part.first_s - earliest_s
    start = None
    if dated:
        moments = [later(moment, part.first_s) for part, moment in dated]
        stated = [moment.tzinfo for moment in moments if moment.tzinfo]
        if zone is None and 0 < len(stated) < len(moments):
            warnings.append(
                f"some files give no time zone, and were taken to be in {stated[0]} like the rest; "
                "give --timezone (timezone=) if they are not"
            )
        moments = on_one_clock(moments, zone)
        start = min(moments)
        for (part, _), moment in zip(dated, moments, strict=True):
            part.begins_s = (moment - start).total_seconds()
        if start.tzinfo:
            start = start.astimezone(zone or stated[0])
    for part in parts:
        check_span(f"{part.source.name} with the other files", part.begins_s)
    if dated and undated:
        names = ", ".join(part.source.name for part in undated)
        warnings.append(f"{names}: no date is given, so it was taken to start with the others")
    return start
