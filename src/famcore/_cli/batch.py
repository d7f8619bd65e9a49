"""famcore batch."""

import sys
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from famcore._cli._analysing import Method, Timezone, progress_bar
from famcore._cli._reading import with_reading_options
from famcore._errors import InputError
from famcore._io.options import ReadOptions


@with_reading_options
def command(
    manifest: Annotated[
        Path, typer.Argument(help="A CSV file with the columns subject, site and file.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets a folder for each subject, and cohort.csv.")
    ],
    reading: ReadOptions,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Local processes.", show_default="one for each core"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    method: Method = "adaptive",
    timezone: Timezone = None,
) -> None:
    """Analyse a whole cohort. Run it again to resume."""
    from famcore._batch.cohort import TABLE_NAME, plan, run_cohort
    from famcore._batch.job import Job, Outcome

    if workers and scheduler:
        raise InputError("give --workers or --scheduler, not both")
    jobs, numbers = plan(manifest, out, method, timezone, reading), count(1)
    with progress_bar("Subjects") as show:

        def announce(job: Job, outcome: Outcome) -> None:
            number = next(numbers)
            state = "unchanged" if outcome.reused else "done"
            state += ", with warnings" if outcome.totals.get("warnings") else ""
            state = f"failed: {outcome.error}" if outcome.error else state
            line = f"{number}/{len(jobs)} {job.subject}: {state}"
            print("".join(c if c.isprintable() else "?" for c in line), file=sys.stderr)
            show(number / len(jobs))

        outcomes = run_cohort(jobs, workers, scheduler, announce)
    failed = sum(bool(outcome.error) for outcome in outcomes)
    reused = sum(outcome.reused for outcome in outcomes)
    print(
        f"{len(jobs) - failed - reused} analysed, {reused} unchanged, {failed} failed; "
        f"see {out / TABLE_NAME}"
    )
    if failed:
        raise typer.Exit(1)
