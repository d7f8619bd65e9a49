"""famcore demo."""

from pathlib import Path
from typing import Annotated

import typer

from famcore._extras import has_extra, install_hint

_DESCRIPTIONS = {
    "report.html": "the activity report",
    "trajectory.html": "3-D paths of simulated knees, ankles and a wrist",
    "report.xlsx": "the activity report for a spreadsheet",
    "summary.json": "the totals",
    "epochs.csv": "a row for each second",
    "bouts.csv": "a row for each spell of one activity",
    "events.csv": "each change of posture, step and fall",
    "trajectory.json": "the paths' totals, beside three tables of them",
}


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Write the tables and reports here.")
    ] = Path("famcore-demo"),
) -> None:
    """Analyse a simulated morning, with a fall. Needs no sensor and no file."""
    from famcore._report.demo import TITLE, analyze_morning
    from famcore._report.limb_demo import write_demo
    from famcore._report.results import write_results
    from famcore._report.text import format_summary

    timeline = analyze_morning()
    print(format_summary(timeline))
    written = {path.name for path in write_results(timeline, out, title=TITLE)}
    written |= {write_demo(out).name, "trajectory.json"}

    print(f"\nWrote in {out.absolute()}:")
    for name, description in _DESCRIPTIONS.items():
        if name in written:
            print(f"  {name:<17}{description}")
    if has_extra("report"):
        print(f"\nOpen {(out.absolute() / 'report.html').as_uri()}")
    else:
        print(f"\nFor the reports, run this and then the demo again:\n  {install_hint('report')}")
