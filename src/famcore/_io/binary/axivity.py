"""Axivity AX3 and AX6: .cwa files. Every block describes itself, so the header is not needed."""

from collections.abc import Iterator

import numpy as np

from famcore._checks import GRAVITY_M_S2, Floats
from famcore._core.decode import CwaPages
from famcore._io.binary.content import Content
from famcore._io.binary.page_clock import PageClock, device_time
from famcore._io.binary.pages import Walk
from famcore._io.source import Block, Channel, Room, Source, Track

_HEADER_MAGIC, _BLOCK_MAGIC = b"MD\xfc\x03", b"AX\xfc\x01"
_HEADER_BYTES = 1024
_AT_HARDWARE, _AX6_HARDWARE = 4, b"\x64"
_AT_RATE_CODE = 24
_CHANNELS: tuple[Channel, ...] = ("acc", "gyr", "mag")
# A stamp may be off by as many samples as wait in the sensor's own buffer.
_SENSOR_BUFFER_SAMPLES = 32
_LEAST_TOLERANCE_S = 0.35


def recognises(head: bytes) -> bool:
    return head.startswith(_HEADER_MAGIC) or (
        _BLOCK_MAGIC in head and CwaPages(head, True, False).samples > 0
    )


def open_content(content: Content, head: bytes) -> Source:
    header_bytes = _header_bytes(head)
    first = Walk(content, CwaPages, header_bytes).first()
    page = first.table[0]
    axes, packed = int(page["kind"]) >> 4, page["kind"] & 15 == 0
    channels = _CHANNELS[: axes // 3]
    stated_rate_hz = float(page["rate_hz"])
    tolerance_s = max(_LEAST_TOLERANCE_S, _SENSOR_BUFFER_SAMPLES / stated_rate_hz)
    opening = PageClock(content.path.name, tolerance_s)
    opening.place(first.table)

    def new_arrays(rows: int, _: float) -> tuple[Floats, dict[Channel, Floats]]:
        return np.empty(rows), {channel: np.empty((rows, 3)) for channel in channels}

    def blocks(room: Room = new_arrays) -> Iterator[Block]:
        clock = PageClock(source.name, tolerance_s)
        for pages, fraction_read in Walk(content, CwaPages, header_bytes, source.note_problem):
            time_s, values = room(pages.samples, fraction_read)
            pages.decode_into(*(values[channel] for channel in channels))
            pages.times(*clock.place(pages.table), time_s)
            yield Block(0, time_s, values, fraction_read)
        clock.report(source.note_problem)

    range_g = 16 >> (first.data[page["offset"] + _AT_RATE_CODE] >> 6)
    track = Track(
        channels,
        rate_hz=stated_rate_hz / float(opening.stretch),
        stated_rate_hz=stated_rate_hz,
        units=dict.fromkeys(channels, "packed counts" if packed else "16-bit counts"),
        acc_range_m_s2=range_g * GRAVITY_M_S2,
    )
    is_ax6 = axes > 3 or head.startswith(_AX6_HARDWARE, _AT_HARDWARE)
    source = Source(
        content.path.name,
        "Axivity AX6" if is_ax6 else "Axivity AX3",
        (track,),
        blocks,
        start=device_time(opening.origin_s, None),
        blocks_into=blocks,
    )
    return source


def _header_bytes(head: bytes) -> int:
    """Axivity's own reader allows half the usual size. A lost header counts as damage."""
    if not head.startswith(b"MD"):
        return 0
    return _HEADER_BYTES // 2 if head.startswith(_BLOCK_MAGIC, 512) else _HEADER_BYTES
