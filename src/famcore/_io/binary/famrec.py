"""The .famrec files of `famcore record`: a header, then chunks that are only ever appended.

docs/recording.md gives the layout. Every later release must read version 1.
"""

import json
import struct
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from famcore._checks import Floats, as_number
from famcore._errors import InputError
from famcore._io.binary.content import Content
from famcore._io.limits import check_span
from famcore._io.source import Block, Channel, Source, Track

MAGIC = b"\x89FAMREC\n"
VERSION = 1
_HEADER = struct.Struct("<8sHII")  # magic, version, bytes of JSON, their CRC-32
_MARK = b"\xfaCHK"
_CHUNK = struct.Struct("<4sIBH")  # mark, CRC-32 of all that follows it, feed, rows
_CHECKED_FROM = 8
_MOST_ROWS = 1024
_UNITS: dict[Channel, str] = {"acc": "m/s^2", "gyr": "rad/s", "mag": "uT"}
_LEAST_ROWS_FOR_RATE = 100


@dataclass(frozen=True)
class Feed:
    """Channels that a device samples together."""

    channels: tuple[Channel, ...]
    rate_hz: float
    acc_range_m_s2: float | None = None

    @property
    def row_type(self) -> np.dtype[np.void]:
        return np.dtype([("time", "<f8"), ("values", "<f4", (3 * len(self.channels),))])


class Description(NamedTuple):
    site: str
    device: str
    start: datetime
    feeds: tuple[Feed, ...]
    doubts: tuple[str, ...] = ()


def encode_header(description: Description) -> bytes:
    fields = description._asdict() | {
        "start": description.start.isoformat(),
        "feeds": [asdict(feed) for feed in description.feeds],
    }
    text = json.dumps(fields).encode()
    return _HEADER.pack(MAGIC, VERSION, len(text), zlib.crc32(text)) + text


def encode_samples(feeds: Sequence[Feed], feed: Feed, time_s: Floats, values: Floats) -> bytes:
    rows = np.empty(len(time_s), feed.row_type)
    with np.errstate(over="ignore"):  # beyond float32 is a missing value anyway
        rows["time"], rows["values"] = time_s, values
    chunks = []
    for first in range(0, len(rows), _MOST_ROWS):
        part = rows[first : first + _MOST_ROWS]
        checked = struct.pack("<BH", feeds.index(feed), len(part)) + part.tobytes()
        chunks.append(_MARK + struct.pack("<I", zlib.crc32(checked)) + checked)
    return b"".join(chunks)


def open_content(content: Content, head: bytes) -> Source:
    name = content.path.name
    description, header_bytes = _decode_header(name, head)
    feeds = description.feeds

    def read(note: Callable[[str], None]) -> Iterator[tuple[dict[int, NDArray[np.void]], float]]:
        return _read_rows(content, header_bytes, feeds, note)

    first, fraction_read = next(read(lambda _: None), ({}, 1.0))
    if not first:
        raise InputError(f"{name} holds no samples: the recording was stopped before any came")
    origin_s = min(float(rows["time"][0]) for rows in first.values())
    # A recorder that was stopped at once may have heard only some of its feeds.
    listed = sorted(first) if fraction_read == 1 else list(range(len(feeds)))

    def blocks() -> Iterator[Block]:
        for found, fraction_read in read(source.note_problem):
            for index, rows in found.items():
                with np.errstate(invalid="ignore"):  # signalling NaNs
                    values = {
                        channel: rows["values"][:, 3 * at : 3 * at + 3].astype(np.float64)
                        for at, channel in enumerate(feeds[index].channels)
                    }
                yield Block(listed.index(index), rows["time"] - origin_s, values, fraction_read)

    tracks = tuple(_track(description.site, feeds[index], first.get(index)) for index in listed)
    start = description.start + timedelta(seconds=origin_s)
    device = f"{description.device}, through famcore record"
    source = Source(name, device, tracks, blocks, start, problems=list(description.doubts))
    return source


def _track(site: str, feed: Feed, rows: NDArray[np.void] | None) -> Track:
    rate_hz = feed.rate_hz
    if rows is not None and len(rows) >= _LEAST_ROWS_FOR_RATE:
        steps_s = np.diff(rows["time"])
        usual_s = steps_s[(steps_s >= 0) & (steps_s < 5 / feed.rate_hz)]
        if len(usual_s) > len(steps_s) / 2 and usual_s.mean() > 1e-5:
            rate_hz = 1 / float(usual_s.mean())
    units = {channel: _UNITS[channel] for channel in feed.channels}
    return Track(feed.channels, rate_hz, feed.rate_hz, site, units, feed.acc_range_m_s2)


def _decode_header(name: str, head: bytes) -> tuple[Description, int]:
    _, version, size, crc = _HEADER.unpack_from(head.ljust(_HEADER.size, b"\0"))
    text = head[_HEADER.size :][:size]
    if version > VERSION:
        raise InputError(f"{name} has format version {version}; upgrade famcore to read it")
    try:
        if zlib.crc32(text) != crc:
            raise ValueError("wrong checksum")
        fields = json.loads(text)
        start = datetime.fromisoformat(fields["start"])
        if not 1900 < start.year < 9000:
            raise ValueError("no such start")
        feeds = tuple(_decode_feed(**feed) for feed in fields["feeds"])
        doubts = tuple(map(str, fields["doubts"]))
        description = Description(str(fields["site"]), str(fields["device"]), start, feeds, doubts)
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{name}: its header is damaged or cut short; restore a copy") from None
    return description, _HEADER.size + size


def _decode_feed(channels: list[Channel], rate_hz: object, acc_range_m_s2: object) -> Feed:
    if not channels or len(set(channels) & set(_UNITS)) < len(channels):
        raise ValueError("unknown channels")
    range_m_s2 = None if acc_range_m_s2 is None else as_number(acc_range_m_s2, "range", 0)
    return Feed(tuple(channels), as_number(rate_hz, "rate", 1e-6, 1e6), range_m_s2)


def _read_rows(
    content: Content, header_bytes: int, feeds: Sequence[Feed], note: Callable[[str], None]
) -> Iterator[tuple[dict[int, NDArray[np.void]], float]]:
    """The rows of each feed in each piece of the file that has any."""
    row_types = [feed.row_type for feed in feeds]
    data, unread_bytes = b"", 0
    for piece in content.pieces(note, header_bytes):
        data += piece.data
        unread_bytes += len(piece.data)
        payloads, at = _find_chunks(data, row_types, piece.at_end)
        data = data[at:]
        found = {}
        for index, parts in payloads.items():
            found[index] = np.frombuffer(b"".join(parts), row_types[index])
            unread_bytes -= found[index].nbytes + _CHUNK.size * len(parts)
            check_span(content.path.name, float(np.abs(found[index]["time"]).max()))
        if found:
            yield found, piece.fraction_read
    if unread_bytes:
        note(f"the file is damaged or cut short: {unread_bytes:,} unreadable bytes were left out")


def _find_chunks(
    data: bytes, row_types: Sequence[np.dtype[np.void]], at_end: bool
) -> tuple[dict[int, list[bytes]], int]:
    """The sound chunks' rows by feed, and where the search must go on once more has been read."""
    payloads: dict[int, list[bytes]] = defaultdict(list)
    at = 0
    while 0 <= (mark := data.find(_MARK, at)) <= len(data) - _CHUNK.size:
        _, crc, index, rows = _CHUNK.unpack_from(data, mark)
        at = mark + 1
        if index < len(row_types) and 0 < rows <= _MOST_ROWS:
            end = mark + _CHUNK.size + rows * row_types[index].itemsize
            if end > len(data) and not at_end:
                return payloads, mark
            if end <= len(data) and zlib.crc32(data[mark + _CHECKED_FROM : end]) == crc:
                payloads[index].append(data[mark + _CHUNK.size : end])
                at = end
    return payloads, max(at, len(data) - _CHUNK.size)
