"""Reads the recordings of several limbs, for `famcore trajectory`."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

from famcore._errors import InputError, warn
from famcore._io.options import ReadOptions
from famcore._io.reading import open_sources, read
from famcore._recording import Recording
from famcore._zones import on_one_clock
from famcore.trajectory._limbs import SITES, limb_at


def read_limbs(
    files: Mapping[str | None, Sequence[Path]], options: ReadOptions
) -> tuple[dict[str, Recording], datetime | None]:
    """A recording for each site, and the moment of time 0 if they share one.

    Files under None name their sites in their columns.
    """
    by_site = {site: list(paths) for site, paths in files.items() if site is not None}
    for site in by_site:
        limb_at(site)
    for path in files.get(None, ()):
        sites = [name for name in _sensors_in([path], options) if name in SITES]
        if not sites:
            raise InputError(f"say where {path} was worn, as in left_ankle={path}")
        for site in sites:
            by_site.setdefault(site, []).append(path)
    recordings = {}
    for site, paths in by_site.items():
        sensor = site if site in _sensors_in(paths, options) else None
        recordings[site] = read(*paths, sensor=sensor, **options)
    return _on_shared_clock(recordings)


def _sensors_in(paths: Sequence[Path], options: ReadOptions) -> list[str]:
    tracks = (track for source in open_sources(*paths, **options) for track in source.tracks)
    return list(dict.fromkeys(track.sensor for track in tracks if track.sensor))


def _on_shared_clock(
    recordings: dict[str, Recording],
) -> tuple[dict[str, Recording], datetime | None]:
    starts = [recording.start for recording in recordings.values() if recording.start]
    if len(starts) < len(recordings):
        return recordings, None
    moments = on_one_clock(starts, None)
    delays_s = [(moment - min(moments)).total_seconds() for moment in moments]
    pairs = list(zip(recordings.values(), delays_s, strict=True))
    if any(delay_s + each.time.max(initial=0) < max(delays_s) for each, delay_s in pairs):
        warn("the recordings do not overlap in time, so each is timed from its own start")
        return recordings, None
    start = starts[delays_s.index(0)]
    for recording, delay_s in pairs:
        recording.time = recording.time + delay_s
        recording.idle = tuple((first + delay_s, last + delay_s) for first, last in recording.idle)
        recording.start = start
    return recordings, start
