"""famcore demo."""

from pathlib import Path
from typing import Annotated

import typer

from famcore._extras import has_extra, install_hint

_DESCRIPTIONS = {
    "report.html": "the activity report: open it in a browser",
    "report.xlsx": "the same for a spreadsheet",
    "summary.json": "the totals",
    "epochs.csv": "a row for each second",
    "bouts.csv": "a row for each spell of one activity",
    "events.csv": "each change of posture, step and fall",
}


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Write the tables and reports here.")
    ] = Path("famcore-demo"),
) -> None:
    """Analyse a simulated morning, with a fall. Needs no sensor and no file."""
    from famcore._report.demo import TITLE, analyze_morning
    from famcore._report.results import write_results
    from famcore._report.text import format_summary

    timeline = analyze_morning()
    print(format_summary(timeline))
    written = {path.name: path for path in write_results(timeline, out, title=TITLE)}

    print(f"\nWrote in {out.absolute()}:")
    for name, description in _DESCRIPTIONS.items():
        if name in written:
            print(f"  {name:<17}{description}")
    if not has_extra("report"):
        print(f"\nFor the reports, run this and then the demo again:\n  {install_hint('report')}")
