"""One subject, from files to folder. Local and remote workers both run this."""

import shutil
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from famcore._batch import receipt
from famcore._batch.manifest import Row
from famcore._errors import InputError
from famcore._extras import has_extra
from famcore._files import write_whole
from famcore._io.options import ReadOptions
from famcore._sensors import Sensor
from famcore._timeline import Timeline
from famcore._version import __version__

DRAFT_PREFIX = ".famcore-draft-"


@dataclass(frozen=True)
class Job:
    subject: str
    folder: Path
    rows: list[Row]
    method: str
    timezone: str | None
    reading: ReadOptions
    version: str = __version__


@dataclass(frozen=True)
class Outcome:
    totals: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    reused: bool = False


def run_job(job: Job) -> Outcome:
    """Never raises: whatever goes wrong belongs in this subject's row."""
    try:
        return _run(job)
    except (InputError, OSError) as error:
        return Outcome(error=str(error))
    except Exception as error:
        return Outcome(error=f"unexpected {type(error).__name__}: {error}")


def _run(job: Job) -> Outcome:
    if job.version != __version__:
        raise InputError(f"a worker has famcore {__version__}; install {job.version} on them all")
    if job.folder.is_symlink() or job.folder.is_file():
        raise InputError(f"{job.folder} is a link or a file, not the subject's folder; move it")
    for row in job.rows:
        if not row.file.exists():
            raise InputError(f"there is no file {row.file}")
    earlier, settings = receipt.load(job.folder), _settings(job)
    files = [file for row in job.rows for file in _files_of(row.file)]
    inputs = {str(file): receipt.state_of(file, earlier) for file in files}
    if earlier and receipt.still_holds(earlier, settings, inputs, job.folder):
        if inputs != earlier["inputs"]:
            renewed = receipt.make(settings, inputs, earlier["outputs"], earlier["totals"])
            write_whole(job.folder / receipt.NAME, renewed)
        return Outcome(earlier["totals"], reused=True)

    from famcore._report.results import write_results

    timeline = _analyze(job)
    totals = _totals(timeline)
    draft = job.folder.with_name(DRAFT_PREFIX + uuid.uuid4().hex)
    try:
        outputs = receipt.sizes_of(write_results(timeline, draft, title=job.subject))
        write_whole(draft / receipt.NAME, receipt.make(settings, inputs, outputs, totals))
        _publish(draft, job.folder, list(outputs), list(earlier["outputs"]) if earlier else [])
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Outcome(totals)


def _files_of(path: Path) -> list[Path]:
    """An app's export may be a folder."""
    return sorted(filter(Path.is_file, path.rglob("*") if path.is_dir() else [path]))


def _settings(job: Job) -> dict[str, Any]:
    """All but the files' contents that shapes the results. A cohort may be moved."""
    return {
        "famcore_version": job.version,
        "subject": job.subject,
        "rows": [{**vars(row), "file": row.file.name} for row in job.rows],
        "method": job.method,
        "timezone": job.timezone,
        "reading": job.reading,
        "reports": has_extra("report"),
    }


def _analyze(job: Job) -> Timeline:
    from famcore._analysis.pipeline import run_analysis

    zones = {row.timezone for row in job.rows if row.timezone}
    if len(zones) > 1:
        raise InputError(f"the manifest gives several time zones: {', '.join(sorted(zones))}")
    if any((row.up or row.forward) and not row.site for row in job.rows):
        raise InputError("a row that gives up or forward needs a site")
    entries = [
        (Sensor(row.site, row.up or None, row.forward or None) if row.site else None, row.file)
        for row in job.rows
    ]
    timezone = zones.pop() if zones else job.timezone
    return run_analysis(entries, method=job.method, timezone=timezone, reading=job.reading)


def _totals(timeline: Timeline) -> dict[str, Any]:
    from famcore._report.tables import totals

    return {
        "start": timeline.start.isoformat(timespec="seconds") if timeline.start else None,
        **totals(timeline),
        "warnings": " | ".join(timeline._provenance.warnings),
    }


def _publish(draft: Path, folder: Path, outputs: list[str], earlier_outputs: list[str]) -> None:
    """A new folder appears in one step. In an old one, the user's own files are left alone."""
    if not folder.exists():
        draft.rename(folder)
        return
    (folder / receipt.NAME).unlink(missing_ok=True)
    # Old results go first and summary.json comes last, so two runs are never mixed.
    for path in folder.iterdir():
        if path.name in (*outputs, *earlier_outputs):
            path.unlink()
    for name in (*outputs, receipt.NAME):
        (draft / name).replace(folder / name)
