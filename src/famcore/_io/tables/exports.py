"""Opens several tables together: an app's export, or the files of one sensor."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from famcore._errors import InputError
from famcore._io.options import Given
from famcore._io.source import Source
from famcore._io.tables.companions import open_gyroscope, open_with_gravity
from famcore._io.tables.names import site_of, words_of
from famcore._io.tables.reader import Opened, open_table
from famcore._io.tables.signals import GravityAloneError, GravityRemovedError, GyroscopeUnitError
from famcore._io.tables.table import NoMotionError, Table

Failure = tuple[Table, InputError]


def _open_each(tables: Sequence[Table], given: Given) -> tuple[list[Opened], list[Failure]]:
    opened: list[Opened] = []
    failures: list[Failure] = []
    for table in tables:
        try:
            opened.append(open_table(table, given))
        except InputError as error:
            failures.append((table, error))
    linear, gravity = (
        [pair for pair in failures if isinstance(pair[1], kind)]
        for kind in (GravityRemovedError, GravityAloneError)
    )
    if len(linear) == len(gravity) == 1:
        opened.append(open_with_gravity(linear[0][0], gravity[0][0], given))
        failures = [pair for pair in failures if pair not in (*linear, *gravity)]
    for table, failure in list(failures):
        sources = [source for source, _ in sorted(opened, key=lambda one: one.rank)]
        unitless = isinstance(failure, GyroscopeUnitError)
        if unitless and (one := open_gyroscope(table, sources, given)):
            opened.append(one)
            failures.remove((table, failure))
    return opened, failures


def open_named(tables: Sequence[Table], given: Given) -> list[Source]:
    """The user chose these files, so each must be used."""
    opened, failures = _open_each(tables, given)
    if failures:
        raise failures[0][1]
    return [source for source, _ in opened]


def open_export(
    tables: Sequence[Table], given: Given, errors: Sequence[InputError]
) -> list[Source]:
    """The best file for each channel of each sensor. `errors` are of files that gave no table."""
    opened, failures = _open_each(tables, given)
    errors = [*(error for _, error in failures), *errors]
    sources, passed_over = _best(opened)
    has_acc = any("acc" in track.channels for source in sources for track in source.tracks)
    faults = [error for error in errors if not isinstance(error, NoMotionError)]
    if not sources or (faults and not has_acc):
        raise (faults or errors)[0]
    for error in faults:
        if not isinstance(error, GravityRemovedError):
            sources[0].note_problem(f"a file was left out: {error}")
    for source in passed_over:
        sources[0].note_guess(f"{source.name} was left out: another file has the same signal")
    return sources


def _best(opened: list[Opened]) -> tuple[list[Source], list[Source]]:
    ranks: dict[tuple[str | None, str], int] = {}
    used: list[Source] = []
    passed_over: list[Source] = []
    for source, rank in sorted(opened, key=lambda one: one.rank):
        keys = [(track.sensor, channel) for track in source.tracks for channel in track.channels]
        beaten = any(ranks.get(key, rank) < rank for key in keys)
        (passed_over if beaten else used).append(source)
        if not beaten:
            ranks |= dict.fromkeys(keys, rank)
    return used, passed_over


def name_sensors(tables: Sequence[Table], folders: Sequence[str]) -> list[Table]:
    """Files with the same signal under different folders or names come from different sensors."""
    sites = [site_of(words_of(f"{f} {t.label}")) for t, f in zip(tables, folders, strict=True)]
    if set(sites) - {None, "wrist"}:  # A watch comes with a phone's export.
        return [replace(table, sensor=site) for table, site in zip(tables, sites, strict=True)]
    if max(Counter(table.label for table in tables).values(), default=0) > 1:
        return [
            replace(t, sensor=folder or None) for t, folder in zip(tables, folders, strict=True)
        ]
    return list(tables)
