"""GENEActiv: .bin files, which are text."""

import re
from collections.abc import Iterator

import numpy as np

from famcore._checks import GRAVITY_M_S2
from famcore._core.decode import GeneactivPages
from famcore._errors import InputError
from famcore._io.binary.content import Content
from famcore._io.binary.headers import Header
from famcore._io.binary.page_clock import PageClock, device_time
from famcore._io.binary.pages import Walk
from famcore._io.source import Block, Source, Track

_PAGE_SAMPLES = 300
# Page times are rounded to half a second, so a whole half second is a real gap.
_TOLERANCE_S = 0.45
# Gains are 100 times the counts for 1 g, which is near 256; offsets are 100 times counts too.
_GAINS = (20_000, 32_000)
_MOST_OFFSET = 25_600


def recognises(head: bytes) -> bool:
    return b"Device Identity" in head[:32] or bool(
        re.search(rb"Recorded Data\s+Device Unique Serial Code:", head)
    )


def open_content(content: Content, head: bytes) -> Source:
    name = content.path.name
    header_text = head.partition(b"Recorded Data")[0]
    header = Header(header_text)
    first = Walk(content, GeneactivPages, len(header_text)).first()
    scale, bias = _calibration(name, header)
    opening = PageClock(name, _TOLERANCE_S)
    opening.place(first.table)

    def blocks() -> Iterator[Block]:
        note = source.note_problem
        clock = PageClock(name, _TOLERANCE_S)
        found_pages = lost_samples = 0
        for pages, fraction_read in Walk(content, GeneactivPages, len(header_text), note):
            acc, spoilt = pages.decode(scale, bias)
            found_pages += len(pages.table)
            lost_samples += spoilt + _PAGE_SAMPLES * len(pages.table) - pages.samples
            yield Block(0, pages.times(*clock.place(pages.table)), {"acc": acc}, fraction_read)
        clock.report(note)
        if lost_samples:
            note(f"samples are lost from damaged or unfinished pages: {lost_samples:,}")
        stated_pages = header.number("number of pages") or 0
        if stated_pages > found_pages + clock.missing_pages:
            note(f"the file is cut short: it holds {found_pages:,} of {stated_pages:,.0f} pages")

    stated_rate_hz = float(np.median(first.table["rate_hz"]))
    track = Track(
        ("acc",),
        rate_hz=stated_rate_hz / float(opening.stretch),
        stated_rate_hz=stated_rate_hz,
        units={"acc": "12-bit counts"},
        # Where the 12-bit counts first run out, which is near 8 g.
        acc_range_m_s2=min(2047 * s - abs(b) for s, b in zip(scale, bias, strict=True)),
    )
    start = device_time(opening.origin_s, header.zone("time zone"))
    source = Source(name, header.text("device type") or "GENEActiv", (track,), blocks, start)
    return source


def _calibration(name: str, header: Header) -> tuple[list[float], list[float]]:
    """What turns counts into m/s², for each axis."""
    scale, bias = [], []
    for axis in "xyz":
        gain, offset = header.number(f"{axis} gain"), header.number(f"{axis} offset")
        if (
            not (gain and _GAINS[0] <= gain <= _GAINS[1])
            or offset is None
            or abs(offset) > _MOST_OFFSET
        ):
            raise InputError(
                f"{name}: the header's {axis} gain or {axis} offset is missing or damaged; copy "
                "the Calibration Data lines from another file of the same device"
            )
        scale.append(100 * GRAVITY_M_S2 / gain)
        bias.append(-offset * GRAVITY_M_S2 / gain)
    return scale, bias
