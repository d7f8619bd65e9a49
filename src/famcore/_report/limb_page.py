"""trajectory.html: one file that needs no network, and no graphics card."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from famcore._events import Activity
from famcore._report import wording
from famcore._report.page import environment
from famcore._report.palette import COLOURS
from famcore.trajectory import Trajectory

# The report's own hues: cool for the left, warm for the right.
_HUES = {
    "left_ankle": Activity.LYING,
    "left_wrist": Activity.LYING,
    "left_foot": Activity.WALKING,
    "left_knee": Activity.SITTING,
    "right_ankle": Activity.CYCLING,
    "right_wrist": Activity.CYCLING,
    "right_foot": Activity.RUNNING,
    "right_knee": Activity.STANDING,
}
_FINEST_STEP_M = 0.004
_MOST_POINTS = 60_000


def render_limb_page(
    paths: Sequence[Trajectory],
    title: str,
    start: datetime | None,
    warnings: Sequence[str],
    simulated: bool,
) -> str:
    # A gesture is ten times smaller than a walk, so arms and legs get views of their own.
    groups: dict[str, list[dict[str, Any]]] = {"stride": [], "gesture": []}
    for path in paths:
        groups[_noun(path)].append({"figures": figures_of(path), "drawing": _drawing(path)})
    template = environment().get_template("templates/trajectory.html")
    page: str = template.render(
        title=title, start=start, warnings=warnings, simulated=simulated, groups=groups
    )
    return page


def figures_of(path: Trajectory) -> dict[str, str]:
    """The summary in words, for the page and the terminal."""
    summary, noun = path.summary(), _noun(path)

    def usual(key: str, unit: str) -> str:
        value = summary[f"median_{key}"]
        return "-" if value is None else f"{value:.2f} {unit}"

    # A gesture often ends where it began, so it is measured along its path.
    if noun == "stride":
        total, total_key, extent, extent_key = "Distance", "distance_m", "length", "length_m"
    else:
        total, total_key, extent, extent_key = "Path", "path_length_m", "path", "path_length_m"
    figures = {
        "Recorded": wording.duration(summary["duration_s"]),
        "Unreliable": f"{summary['unreliable_s']:,.1f} s",
        f"Reliable {noun}s": f"{summary['reliable_moves']:,} of {summary['moves']:,}",
        total: f"{summary[total_key]:,.2f} m",
        f"Usual {extent}": usual(extent_key, "m"),
        "Usual duration": usual("duration_s", "s"),
        "Usual height": usual("height_m", "m"),
        "Usual peak speed": usual("peak_speed_m_s", "m/s"),
    }
    if noun == "gesture":
        figures["Turning points"] = wording.count(summary["turning_points"])
    return figures


def _noun(path: Trajectory) -> str:
    return "gesture" if path.site.endswith("wrist") else "stride"


def _drawing(path: Trajectory) -> dict[str, Any]:
    """What static/trajectory.js draws."""
    rows = _drawn_rows(path)
    points = np.column_stack([path.time[rows], path.position[rows], path.reliable[rows]])
    moves = [
        {
            "start": round(move.start, 3),
            "end": round(move.end, 3),
            "length": round(move.length_m if _noun(path) == "stride" else move.path_length_m, 3),
            "height": round(move.height_m, 3),
            "reliable": move.reliable,
            "turns": [np.round([t.time, *t.position], 3).tolist() for t in move.turning_points],
        }
        for move in path.moves
    ]
    return {
        "name": wording.site_name(path.site).capitalize(),
        "colour": COLOURS[_HUES.get(path.site) or _HUES[f"left_{path.site}"]],
        "points": points.round(3).tolist(),
        "moves": moves,
    }


def _drawn_rows(path: Trajectory) -> np.ndarray:
    """Evenly spaced along the path, so that rests cost nothing and long recordings stay light."""
    steps_m = np.linalg.norm(np.diff(path.position, axis=0, prepend=0), axis=1)
    travelled_m = np.cumsum(steps_m)
    marks = travelled_m // max(_FINEST_STEP_M, travelled_m[-1] / _MOST_POINTS)
    kept = (np.diff(marks, prepend=-1) > 0) | np.diff(path.reliable, prepend=True)
    ends = [time for move in path.moves for time in (move.start, move.end)]
    kept[np.searchsorted(path.time, ends).clip(max=len(kept) - 1)] = kept[-1] = True
    return np.flatnonzero(kept)
