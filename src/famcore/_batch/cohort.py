"""A whole manifest: a folder for each subject, and cohort.csv."""

import csv
import io
import shutil
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from famcore._batch.job import DRAFT_PREFIX, Job, Outcome
from famcore._batch.manifest import read_manifest
from famcore._batch.workers import run_locally, run_on_cluster, usable_cores
from famcore._errors import InputError
from famcore._files import safe_name, spreadsheet_text, write_whole
from famcore._io.options import ReadOptions, check_options
from famcore._report.tables import FORMAT_VERSION, totals
from famcore._timeline import Timeline
from famcore._tracker_setup import METHODS
from famcore._zones import parse_zone

TABLE_NAME = "cohort.csv"


def plan(
    manifest: Path, out: Path, method: str, timezone: str | None, reading: ReadOptions
) -> list[Job]:
    """Checks first what would otherwise fail for every subject."""
    check_options(reading)
    parse_zone(timezone)
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; use one of {', '.join(METHODS)}")
    subjects = read_manifest(manifest)
    if (out / TABLE_NAME).resolve() == manifest.resolve():
        raise InputError(
            f"the results would replace {manifest}; rename it, or choose another --out"
        )
    return [
        Job(subject, out.absolute() / name, subjects[subject], method, timezone, reading)
        for subject, name in zip(subjects, _folder_names(subjects), strict=True)
    ]


def _folder_names(subjects: Iterable[str]) -> list[str]:
    """Different even where the file system ignores case."""
    taken, names = {TABLE_NAME}, []
    for subject in subjects:
        while (name := safe_name(subject)).casefold() in taken:
            subject += "/"  # no longer plain, so it gets a digest
        taken.add(name.casefold())
        names.append(name)
    return names


def run_cohort(
    jobs: list[Job],
    workers: int | None,
    scheduler: str | None,
    on_outcome: Callable[[Job, Outcome], None],
) -> list[Outcome]:
    out = jobs[0].folder.parent
    out.mkdir(parents=True, exist_ok=True)
    outcomes = {}
    if scheduler:
        finishing = run_on_cluster(jobs, scheduler)
    else:
        finishing = run_locally(jobs, workers or usable_cores())
    with closing(finishing):
        for job, outcome in finishing:
            outcomes[job.subject] = outcome
            on_outcome(job, outcome)
    for draft in out.glob(f"{DRAFT_PREFIX}*"):  # left by workers that were killed
        shutil.rmtree(draft, ignore_errors=True)
    ordered = [outcomes[job.subject] for job in jobs]
    write_whole(out / TABLE_NAME, _table(jobs, ordered))
    return ordered


def _table(jobs: list[Job], outcomes: list[Outcome]) -> str:
    names = ["subject", "folder", "error", "start", *totals(Timeline()), "warnings"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*names, "format_version"])
    for job, outcome in zip(jobs, outcomes, strict=True):
        row = {**outcome.totals, "subject": job.subject, "error": outcome.error}
        row["folder"] = "" if outcome.error else job.folder.name
        writer.writerow([*(_cell(row.get(name)) for name in names), FORMAT_VERSION])
    return "\ufeff" + text.getvalue()  # without the mark, Excel garbles accented names


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else value
