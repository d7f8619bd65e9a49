"""famcore trajectory."""

import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from famcore._cli._reading import files_by_site, with_reading_options
from famcore._errors import DataWarning, InputError
from famcore._extras import has_extra, install_hint
from famcore._io.options import ReadOptions


@with_reading_options
def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="SITE=FILE...",
            help="Sites: foot, ankle, knee and wrist, each with left_ or right_ before it if you "
            "like. Leave the site out if the column names give it.",
            show_default=False,
        ),
    ],
    reading: ReadOptions,
    json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", file_okay=False, help="Write the tables and the page here."),
    ] = None,
    lever: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SITE=METRES",
            help="An ankle or knee sensor's height above the ankle joint. Default: 0.08 or 0.4.",
            show_default=False,
        ),
    ] = None,
    level: Annotated[
        bool, typer.Option(help="Make moves level if they climb or drop no more than drift would.")
    ] = True,
) -> None:
    """The paths, strides and gestures of feet, ankles, knees and wrists."""
    from famcore._analysis.limb_files import read_limbs
    from famcore._report.limb_results import limb_json, limb_text, write_limb_results
    from famcore.trajectory import reconstruct

    given = files_by_site(files)
    with _noting_warnings() as cautions:
        recordings, start = read_limbs(given, reading)
        levers_m = dict(_parse_lever(text, recordings) for text in lever or ())
        paths = [
            reconstruct(recording, site, lever_m=levers_m.get(site), level=level)
            for site, recording in recordings.items()
        ]
    print(limb_json(paths, start, cautions) if json else limb_text(paths))
    if out:
        title = ", ".join(dict.fromkeys(path.name for each in given.values() for path in each))
        written = write_limb_results(paths, out, title=title, start=start, warnings=cautions)
        print(f"Wrote {', '.join(path.name for path in written)} in {out}", file=sys.stderr)
        if not has_extra("report"):
            print(f"For trajectory.html: {install_hint('report')}", file=sys.stderr)


def _parse_lever(text: str, sites: Collection[str]) -> tuple[str, float]:
    name, _, metres = text.partition("=")
    if (site := name.lower().replace("-", "_")) not in sites:
        raise InputError(f"--lever names {name!r}, which is not among {', '.join(sites)}")
    try:
        return site, float(metres)
    except ValueError:
        raise InputError(f"--lever takes SITE=METRES, as in {site}=0.1, not {text!r}") from None


@contextmanager
def _noting_warnings() -> Iterator[list[str]]:
    """Shows warnings as usual, and keeps those about the data for the results."""
    noted: list[str] = []
    with warnings.catch_warnings():
        show = warnings.showwarning

        def note(message: Warning | str, category: type[Warning], *rest: Any) -> None:
            if issubclass(category, DataWarning):
                noted.append(str(message))
            show(message, category, *rest)

        warnings.showwarning = note  # type: ignore[assignment]
        yield noted
