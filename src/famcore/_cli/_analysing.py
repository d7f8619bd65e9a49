"""The arguments and the progress bar of every command that analyses files."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, TypeAlias

import typer

from famcore._cli._reading import files_by_site
from famcore._errors import InputError
from famcore._io.options import ReadOptions
from famcore._sensors import Sensor
from famcore._timeline import Timeline

Files: TypeAlias = Annotated[
    list[str],
    typer.Argument(
        metavar="[SITE=]FILE...",
        help="Sites: chest, back, waist, left_thigh, right_thigh. "
        "Leave the site out if the column names give it.",
        show_default=False,
    ),
]
Mount: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        metavar="SITE=UP,FORWARD",
        help="The sensor's axes nearest to up and forward when standing, as in back=-x,+z. "
        "Found from walking if not given.",
        show_default=False,
    ),
]
Method: TypeAlias = Annotated[str, typer.Option(metavar="M", help="adaptive, zhang or yang_hsu.")]
Timezone: TypeAlias = Annotated[
    str | None,
    typer.Option(
        metavar="ZONE",
        help="Such as Europe/Oslo: the zone for results, and of device clocks that state none.",
        show_default=False,
    ),
]


@contextmanager
def progress_bar(words: str) -> Iterator[Callable[[float], None]]:
    """Gives a function of the fraction done. Shows on a terminal's standard error."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    hidden = not console.is_terminal
    with Progress(console=console, transient=True, disable=hidden, redirect_stdout=False) as bar:
        task = bar.add_task(words, total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)


def analyze_files(
    files: list[str],
    mount: list[str] | None,
    method: str,
    timezone: str | None,
    reading: ReadOptions,
) -> Timeline:
    from famcore._analysis.pipeline import give_warnings, run_analysis

    mounts = [parse_mount(text) for text in mount or ()]
    entries = [
        (Sensor(site) if site else None, path)
        for site, paths in files_by_site(files).items()
        for path in paths
    ]
    with progress_bar("Analysing") as show:
        timeline = run_analysis(
            entries, mounts, method=method, timezone=timezone, reading=reading, progress=show
        )
    give_warnings(timeline)
    return timeline


def parse_mount(text: str) -> Sensor:
    site, _, axes = text.partition("=")
    up, _, forward = axes.partition(",")
    if not up.strip():
        raise InputError(
            f"--mount takes SITE=UP or SITE=UP,FORWARD, as in back=-x,+z, not {text!r}"
        )
    return Sensor(site.strip().lower().replace("-", "_"), up, forward.strip() or None)
