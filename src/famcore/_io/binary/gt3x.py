"""ActiGraph: .gt3x files, which are zip archives."""

import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from famcore._checks import GRAVITY_M_S2, Floats
from famcore._core.decode import Gt3xActivity, Gt3xPages
from famcore._errors import InputError
from famcore._io.binary.content import Content, Member
from famcore._io.binary.gt3x_settings import Settings, logged_parameters, read_settings
from famcore._io.binary.gt3x_sleep import SleepLog
from famcore._io.binary.headers import Header
from famcore._io.binary.page_clock import StampCheck, device_time
from famcore._io.binary.pages import Walk, no_samples
from famcore._io.limits import MAX_SPAN_S, check_span
from famcore._io.source import Block, Source, Track

_MOST_TEXT_BYTES = 1 << 16
_IMU_SCHEMA_RECORD = 24
_TICKS_PER_S = 10_000_000
_SECONDS_FROM_YEAR_1_TO_1970 = 62_135_596_800

Note = Callable[[str], None]


def open_archive(path: Path, members: dict[str, Member]) -> Source | None:
    """None if the archive is not an ActiGraph's. One that was zipped anew may have a folder."""
    logs = [name for name in members if name.rpartition("/")[2] in ("log.bin", "activity.bin")]
    folders = {name[: name.rfind("/") + 1] for name in logs}
    if not folders:
        return None
    if len(folders) > 1:
        raise InputError(f"{path.name} holds {len(folders)} recordings; zip each on its own")
    (folder,) = folders
    members = {n.removeprefix(folder): m for n, m in members.items() if n.startswith(folder)}
    has_log = "log.bin" in members

    problems: list[str] = []
    info_text, calibration = (
        _settings_text(path, members, name, problems.append)
        for name in ("info.txt", "calibration.json")
    )
    info = Header(info_text)
    content = members["log.bin" if has_log else "activity.bin"].content(path)
    if has_log:
        origin_s, parameters, has_imu = _survey_log(content)
    else:
        Walk(content, Gt3xActivity).first()
        origin_s, parameters, has_imu = _stated_start_s(path.name, info), {}, False
    settings = read_settings(path.name, info, parameters, calibration)

    def blocks() -> Iterator[Block]:
        if has_log:
            return _log_blocks(content, settings, origin_s, source.note_problem)
        return _activity_blocks(content, settings, source.note_problem)

    range_g = info.number("acceleration max") or 2048 / settings.counts_per_g
    track = Track(
        ("acc",),
        rate_hz=settings.rate_hz,
        stated_rate_hz=settings.rate_hz,
        units={"acc": f"counts, {settings.counts_per_g:g} for 1 g"},
        acc_range_m_s2=abs(range_g) * GRAVITY_M_S2,
    )
    device = f"ActiGraph {info.text('device type')}".strip()
    start = device_time(origin_s, info.zone("timezone"))
    source = Source(path.name, device, (track,), blocks, start, settings.guesses)
    if has_imu:
        source.guesses.append("the main accelerometer was read, and the separate IMU left out")
    if "info.txt" not in members:
        problems.append("the archive is cut short: its end, and its time zone, are lost")
    elif not zipfile.is_zipfile(path):
        problems.append("the archive is cut short: any calibration at its end is lost")
    for problem in dict.fromkeys(problems):
        source.note_problem(problem)
    return source


def _settings_text(path: Path, members: dict[str, Member], name: str, note: Note) -> bytes:
    """Read to its end, since only the archive's checksum shows a changed digit."""
    if name not in members:
        return b""
    doubt = f"its {name} is damaged, so the time zone, rate or scale may be wrong"
    text = b""
    for piece in members[name].content(path).pieces(lambda _: note(doubt)):
        text = (text + piece.data)[:_MOST_TEXT_BYTES]
    return text


def _survey_log(content: Content) -> tuple[float, dict[tuple[int, int], int], bool]:
    """The time of the first sample, the logged parameters, and whether an IMU was on."""
    parameters: dict[tuple[int, int], int] = {}
    has_imu = False
    for pages, _ in Walk(content, Gt3xPages):
        parameters = parameters or logged_parameters(pages)
        has_imu |= _IMU_SCHEMA_RECORD in pages.table["kind"]
        if pages.samples:
            first_s = pages.table["stamp_s"][pages.table["count"] > 0]
            _mend(StampCheck(content.path.name), first_s)
            return float(first_s[0]), parameters, has_imu
    raise no_samples(content)


def _mend(stamps: StampCheck, first_s: Floats) -> None:
    """Each record holds one whole second."""
    stamps.mend(first_s, np.ones_like(first_s), tolerance_s=0.25)


def _stated_start_s(name: str, info: Header) -> float:
    ticks = info.text("start date")
    start_s = int(ticks) / _TICKS_PER_S - _SECONDS_FROM_YEAR_1_TO_1970 if ticks.isdecimal() else -1
    if not 0 <= start_s < 1 << 32:
        raise InputError(
            f"{name} does not state when it starts: its info.txt is missing or damaged"
        )
    return start_s


def _acceleration(pages: Gt3xPages, settings: Settings) -> Floats:
    scale = GRAVITY_M_S2 / settings.counts_per_g
    acc = pages.decode(scale)
    if settings.mixing is None or settings.offset_counts is None:
        return acc
    # All-zero samples are missing ones, and must stay so.
    stored = acc.any(axis=1, keepdims=True)
    return np.where(stored, (acc - scale * settings.offset_counts) @ settings.mixing, 0.0)


def _log_blocks(
    content: Content, settings: Settings, origin_s: float, note: Note
) -> Iterator[Block]:
    stamps, sleep = StampCheck(content.path.name), SleepLog(origin_s, settings.may_sleep)
    held: Block | None = None  # the last block also tells of a sleep that outlasts it
    for pages, fraction_read in Walk(content, Gt3xPages, note=note):
        counts = pages.table["count"]
        page_s = pages.table["stamp_s"] - origin_s
        first_s = page_s[counts > 0]
        _mend(stamps, first_s)
        idle = sleep.update(pages, first_s)
        if not pages.samples:
            continue
        stamps.check(first_s)
        page_s[counts > 0] = first_s
        time_s = pages.times(page_s, 1 / np.maximum(counts, settings.rate_hz))
        if held:
            yield held
        held = Block(0, time_s, {"acc": _acceleration(pages, settings)}, fraction_read, tuple(idle))
    if held:
        idle = [(begin_s, end_s) for begin_s, end_s in sleep.finish() if end_s < MAX_SPAN_S]
        yield replace(held, idle=(*held.idle, *idle), fraction_read=1.0)
    stamps.report(note)
    if sleep.lost_s:
        note(f"{sleep.lost_s:,.0f} s are missing that idle sleep and docking do not explain")


def _activity_blocks(content: Content, settings: Settings, note: Note) -> Iterator[Block]:
    samples = 0
    for pages, fraction_read in Walk(content, Gt3xActivity, note=note):
        if pages.samples:
            time_s = np.arange(samples, samples + pages.samples) / settings.rate_hz
            samples += pages.samples
            check_span(content.path.name, time_s[-1])
            yield Block(0, time_s, {"acc": _acceleration(pages, settings)}, fraction_read)
