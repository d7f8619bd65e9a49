"""famcore analyze."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from famcore._cli._analysing import Files, Method, Mount, Timezone, analyze_files
from famcore._cli._reading import files_by_site, with_reading_options
from famcore._errors import InputError
from famcore._extras import has_extra, install_hint
from famcore._io.options import ReadOptions


@with_reading_options
def command(
    files: Files,
    reading: ReadOptions,
    json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the tables and reports here.")
    ] = None,
    method: Method = "adaptive",
    mount: Mount = None,
    timezone: Timezone = None,
) -> None:
    """Postures, transitions, steps and falls from whole recordings."""
    from famcore._report.results import summary_json, write_results
    from famcore._report.text import format_summary

    if out and not next(path for path in (out, *out.absolute().parents) if path.exists()).is_dir():
        raise InputError(f"--out takes a folder, and a file is in the way of {out}")
    timeline = analyze_files(files, mount, method, timezone, reading)
    print(summary_json(timeline) if json else format_summary(timeline))
    if out:
        names = dict.fromkeys(
            path.name for paths in files_by_site(files).values() for path in paths
        )
        title = ", ".join(list(names)[:3]) + (" and more" if len(names) > 3 else "")
        written = write_results(timeline, out, title=title)
        print(f"Wrote {', '.join(path.name for path in written)} in {out}", file=sys.stderr)
        if not has_extra("report"):
            print(f"For report.html and report.xlsx: {install_hint('report')}", file=sys.stderr)
