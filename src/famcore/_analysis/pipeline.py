"""From files to a Timeline, in two passes."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import tzinfo
from functools import partial
from pathlib import Path

from famcore._analysis.agreement import list_disagreements
from famcore._analysis.findings import When, as_worn, list_notes, list_warnings
from famcore._analysis.frames import Pass, choose_rate
from famcore._analysis.inputs import Entry, Input, list_sensors, open_inputs
from famcore._analysis.streams import arrange
from famcore._analysis.survey import Survey, no_usable_second, survey
from famcore._analysis.trackers import QuietTracker
from famcore._analysis.tracking import sensors_to_track, track, with_late_forward
from famcore._errors import InputError, warn
from famcore._events import Activity
from famcore._io.options import ReadOptions
from famcore._provenance import Provenance
from famcore._records import ACTIVITIES, EventType
from famcore._sensors import TRUNK_SITES, Sensor
from famcore._timeline import Timeline
from famcore._tracker_setup import Settings
from famcore._zones import describe_moment, parse_zone

_MOST_FILES_NAMED = 3
_NO_DATA = ACTIVITIES.index(Activity.NO_DATA)


def run_analysis(
    entries: Sequence[Entry],
    mounts: Sequence[Sensor] = (),
    *,
    method: str,
    settings: Settings | None = None,
    timezone: str | tzinfo | None,
    reading: ReadOptions,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Timeline:
    """Gives no warnings itself: they are all in the result's provenance."""
    notes: list[str] = []
    warnings: list[str] = []
    zone = parse_zone(timezone)
    inputs = open_inputs(entries, reading, notes)
    sensors = list_sensors(inputs, [sensor for sensor, _ in entries if sensor], mounts)
    streams, start = arrange(inputs, zone, warnings)
    rate_hz = choose_rate(streams)
    QuietTracker(rate_hz, sensors, method, settings)  # refuses bad arguments before the long read

    surveys = survey(streams, sensors, rate_hz, lambda fraction: progress(fraction / 2))
    units_are_right = all(one.seconds.reads_gravity for one in surveys)
    tracker = QuietTracker(
        rate_hz, sensors_to_track(surveys), method, settings, units_are_right=units_are_right
    )
    second_pass = Pass(streams, [sensor.site for sensor in sensors], rate_hz)
    records = track(tracker, second_pass, surveys, lambda fraction: progress((1 + fraction) / 2))
    if not len(records):
        raise InputError("the recording is under a second long; check --rate and --time-unit")
    if (records["code"][records["type"] == EventType.EPOCH] == _NO_DATA).all():
        raise no_usable_second(streams)

    def when(second: int) -> str:
        return describe_moment(start, second_pass.gaps.true_second(second))

    surveys = list(map(with_late_forward, surveys, tracker._mounting()))
    provenance = _with_trunk_rate(tracker._provenance, surveys)
    provenance = _with_findings(provenance, inputs, surveys, when)
    provenance = replace(
        provenance,
        notes=tuple(dict.fromkeys([*notes, *provenance.notes])),
        warnings=tuple(dict.fromkeys([*warnings, *provenance.warnings])),
    )
    return Timeline._of(records, _without_folders(provenance, entries), start)


def give_warnings(timeline: Timeline) -> None:
    for message in timeline._provenance.warnings:
        warn(message)


def _without_folders(provenance: Provenance, entries: Sequence[Entry]) -> Provenance:
    """Reports get passed on, and the folder that all the files share may name a patient."""
    paths = [Path(item) for _, item in entries if isinstance(item, str | os.PathLike)]
    shared = (f for path in paths[:1] for f in path.parents if all(f in p.parents for p in paths))
    if not (folder := next(shared, Path())).name:
        return provenance
    shorten = partial(re.compile(rf"(?<!\S){re.escape(str(folder) + os.sep)}").sub, "")
    return replace(
        provenance,
        sources={site: shorten(text) for site, text in provenance.sources.items()},
        notes=tuple(map(shorten, provenance.notes)),
        warnings=tuple(map(shorten, provenance.warnings)),
    )


def _with_trunk_rate(provenance: Provenance, surveys: Sequence[Survey]) -> Provenance:
    """Resampling a slow trunk sensor to a thigh's rate does not bring its impacts back."""
    trunk = next((s for s in surveys if s.given.site in TRUNK_SITES), None)
    if trunk is None:
        return provenance
    if not (trunk.seconds.present & ~trunk.off_body).any():
        return replace(provenance, fall_detection="absent")
    if trunk.rate_hz >= 0.95 * (provenance.rate_hz or 0):
        return provenance
    alone = QuietTracker(max(trunk.rate_hz, 8), [trunk.given])._provenance
    if alone.fall_detection == "full":
        return provenance
    return replace(
        provenance,
        fall_detection=alone.fall_detection,
        warnings=(*provenance.warnings, *alone.warnings),
    )


def _with_findings(
    provenance: Provenance,
    inputs: Sequence[Input],
    surveys: Sequence[Survey],
    when: When,
) -> Provenance:
    notes, warnings = [], []
    for source in (input_.source for input_ in inputs):
        notes += [f"{source.name}: {guess}" for guess in source.guesses]
        warnings += [f"{source.name}: {problem}" for problem in source.problems]
    for one in surveys:
        others = [other for other in surveys if other is not one]
        notes += [f"{one.given.site}: {text}" for text in list_notes(one)]
        warnings += [f"{one.given.site}: {text}" for text in list_warnings(one, others, when)]
    warnings += list_disagreements(surveys, when)
    return replace(
        provenance,
        sensors=tuple(map(as_worn, surveys)),
        sources={s.given.site: _describe_files(inputs, s.given.site) for s in surveys},
        notes=tuple(notes),
        warnings=(*warnings, *provenance.warnings),
    )


def _describe_files(inputs: Sequence[Input], site: str) -> str:
    sources = [input_.source for input_ in inputs if site in input_.sites.values()]
    names = ", ".join(source.name for source in sources[:_MOST_FILES_NAMED])
    if len(sources) > _MOST_FILES_NAMED:
        names += f" and {len(sources) - _MOST_FILES_NAMED} more"
    devices = ", ".join(dict.fromkeys(source.device for source in sources if source.device))
    return f"{names} ({devices})" if devices else names
