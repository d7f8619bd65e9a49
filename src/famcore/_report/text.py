"""The summary that a clinician reads in the terminal. ASCII only, so that any console shows it."""

import textwrap

from famcore._events import TransitionKind
from famcore._report import wording
from famcore._report.overview import Overview
from famcore._report.palette import WORDS
from famcore._timeline import Timeline

_BAR_WIDTH = 30
_MAX_FALLS = 20


def format_summary(timeline: Timeline) -> str:
    overview = Overview(timeline)
    totals = overview.totals
    heading = [wording.SIMULATED] if overview.provenance.simulated else []
    heading.append(overview.period)
    if overview.sensors:
        heading.append(f"Sensors: {overview.sensors}")

    figures = [_row(f.name, f.value, f.remarks) for f in (*overview.times[:2], *overview.counts)]
    figures += [f"  {fall.moment}: {fall.outcome}" for fall in overview.falls[:_MAX_FALLS]]
    if (unlisted := len(overview.falls) - _MAX_FALLS) > 0:
        figures.append(f"  and {unlisted} more, which --out lists in events.csv")

    activities = [
        _row(
            WORDS[activity],
            wording.duration(seconds),
            f"{wording.share(seconds, totals['duration_s']):>4} "
            + "#" * round(_BAR_WIDTH * seconds / totals["duration_s"]),
        )
        for activity, seconds in overview.shares
    ]
    moves = [
        _row(WORDS[kind], wording.count(totals[kind])) for kind in TransitionKind if totals[kind]
    ]
    cautions = [textwrap.fill(caution, 80) for caution in overview.cautions]
    blocks = (heading, figures, activities, moves, _days(overview), cautions)
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _row(name: str, value: str, detail: str = "") -> str:
    return f"{name:<17}{value:>13}   {detail}".rstrip()


def _days(overview: Overview) -> list[str]:
    if len(overview.days) < 2:
        return []
    names = ("upright", "sitting", "lying")
    lines = [" " * 12 + "".join(f"{name.title():>13}" for name in ("worn", *names, "steps"))]
    for day, row in overview.days.items():
        cells = [wording.duration(overview.measured_s(row, name)) for name in names]
        cells = [wording.duration(row["worn_s"]), *cells, wording.count(row["steps"])]
        label = overview.clock.name_day(day) + ("*" if row["partly_worn"] else "")
        lines.append(f"{label:<12}" + "".join(f"{cell:>13}" for cell in cells))
    if any(row["partly_worn"] for row in overview.days.values()):
        lines.append("* Partly worn, and left out of the figures for a day.")
    return lines
