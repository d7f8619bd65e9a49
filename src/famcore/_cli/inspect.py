"""famcore inspect."""

import sys
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from famcore._cli._analysing import progress_bar
from famcore._cli._reading import files_by_site, with_reading_options
from famcore._errors import InputError, warn
from famcore._io.options import ReadOptions
from famcore._io.source import Source
from famcore._report.wording import duration

if TYPE_CHECKING:
    from famcore._io.inspection import Tally

Rows = list[tuple[str, str]]


@with_reading_options
def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", show_default=False)],
    reading: ReadOptions,
) -> None:
    """What each file holds, its gaps, and every guess made in reading it."""
    from famcore._io.inspection import tally
    from famcore._io.reading import open_sources

    failed = False
    for path in (path for paths in files_by_site(files).values() for path in paths):
        try:
            for source in open_sources(path, **reading):
                with progress_bar("Reading") as show:
                    tallies = tally(source, show)
                print(_describe(source, tallies), flush=True)
                for problem in source.problems:
                    warn(f"{source.name}: {problem}")
        except (InputError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            failed = True
    if failed:
        raise typer.Exit(2)


def _describe(source: Source, tallies: list["Tally"]) -> str:
    rows = [("Device", source.device)]
    for tally in tallies:
        rows += [("", "")] * (len(tallies) > 1) + _track_rows(tally, source.start)
    rows += [("", "")] * (len(tallies) > 1 and bool(source.guesses))
    rows += _listed("Guesses", source.guesses or ["none"])
    lines = [source.name, *(f"  {label:<10}{text}".rstrip() for label, text in rows), ""]
    # A file's own words must not steer the terminal.
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def _listed(label: str, texts: list[str]) -> Rows:
    return [("" if index else label, text) for index, text in enumerate(texts)]


def _track_rows(tally: "Tally", start: datetime | None) -> Rows:
    track = tally.track
    units = (f"{name} ({track.units.get(name, 'unit not stated')})" for name in track.channels)
    rows = [("Sensor", track.sensor)] if track.sensor else []
    rows.append(("Channels", ", ".join(units)))
    if not tally.samples:
        return [*rows, ("Length", "no samples")]
    stated = f"{track.stated_rate_hz:g} Hz" if track.stated_rate_hz else "none"
    measured = f"{tally.rate_hz:.5g} Hz measured" if track.timed else "no times to measure"
    zone = "" if start is None or start.tzinfo else " (the device's clock; no zone is given)"
    missing = f", {tally.missing:,} of them missing" if tally.missing else ""
    rows += [
        ("Rate", f"{measured}, {stated} stated"),
        ("Start", _moment(start, tally.first_s) + zone if start else "no date is given"),
        ("Length", f"{_length(tally.length_s)}, {tally.samples:,} samples{missing}"),
        *_listed("Gaps", _gaps(tally, start)),
    ]
    if tally.idle_spans:
        spans = f"{tally.idle_spans:,}, {_length(tally.idle_s)} in all"
        rows.append(("Idle", f"{spans}: the device lay still and stored nothing"))
    if tally.repeats or tally.steps_back:
        rows.append(("Times", f"{tally.repeats:,} repeat, {tally.steps_back:,} step back"))
    return rows


def _gaps(tally: "Tally", start: datetime | None) -> list[str]:
    if not tally.gaps:
        return ["none"]
    shown = "; the longest:" if tally.gaps > len(tally.longest_gaps) else ":"
    origin_s = 0.0 if start else tally.first_s
    return [f"{tally.gaps:,}, {_length(tally.gap_s)} in all{shown}"] + [
        f"{_length(length_s)} after {_moment(start, at_s - origin_s)}"
        for length_s, at_s in sorted(tally.longest_gaps, key=lambda gap: gap[1])
    ]


def _length(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 60 else duration(seconds)


def _moment(start: datetime | None, seconds: float) -> str:
    from famcore._zones import moment_at

    moment = start and moment_at(start, seconds + 0.0005)
    return moment.isoformat(" ", "milliseconds") if moment else f"{seconds:,.2f} s"
