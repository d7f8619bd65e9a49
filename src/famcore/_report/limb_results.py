"""What `famcore trajectory` prints, and the files that it writes."""

import json
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from famcore._errors import warn
from famcore._extras import has_extra
from famcore._files import write_together
from famcore._report import wording
from famcore._report.limb_page import figures_of, render_limb_page
from famcore._report.results import csv_bytes
from famcore._timeline import Columns
from famcore._version import __version__
from famcore.trajectory import Trajectory

FORMAT_VERSION = 1
_PAGE = "trajectory.html"


def write_limb_results(
    paths: Sequence[Trajectory],
    folder: Path,
    *,
    title: str,
    start: datetime | None = None,
    warnings: Sequence[str] = (),
    simulated: bool = False,
) -> list[Path]:
    """Write the tables, the page if the `report` extra is installed, and trajectory.json last."""
    contents: dict[str, bytes | str] = {
        "positions.csv": _csv(paths, _positions),
        "moves.csv": _csv(paths, _moves),
        "turning_points.csv": _csv(paths, _turning_points),
    }
    if has_extra("report"):
        contents[_PAGE] = render_limb_page(paths, title, start, warnings, simulated)
    elif (folder / _PAGE).exists():
        warn(f"{folder} still holds {_PAGE} from an earlier run, not from these data")
    contents["trajectory.json"] = limb_json(paths, start, warnings, simulated) + "\n"
    return write_together({folder / name: content for name, content in contents.items()})


def limb_json(
    paths: Sequence[Trajectory],
    start: datetime | None,
    warnings: Sequence[str],
    simulated: bool = False,
) -> str:
    document = {
        "format_version": FORMAT_VERSION,
        "famcore_version": __version__,
        "start": start.isoformat() if start else None,
        "simulated": simulated,
        "sensors": {
            path.site: path.summary() | {"unreliable": np.round(path.unreliable, 3).tolist()}
            for path in paths
        },
        "warnings": list(warnings),
    }
    return json.dumps(document, indent=2, allow_nan=False)


def limb_text(paths: Sequence[Trajectory]) -> str:
    blocks = [
        [wording.site_name(path.site).capitalize()]
        + [f"  {name:<22}{value:>11}" for name, value in figures_of(path).items()]
        for path in paths
    ]
    return "\n\n".join("\n".join(block) for block in blocks)


def _csv(paths: Sequence[Trajectory], table_of: Callable[[Trajectory], Columns]) -> bytes:
    tables = [table_of(path) for path in paths]
    rows = [len(next(iter(table.values()))) for table in tables]
    sites = np.repeat(np.array([path.site for path in paths], object), rows)
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    return csv_bytes({"site": sites, **columns})


def _axes(pattern: str, vectors: ArrayLike) -> Columns:
    return dict(zip(map(pattern.format, "xyz"), np.reshape(vectors, (-1, 3)).T, strict=True))


def _positions(path: Trajectory) -> Columns:
    return {
        "time_s": path.time,
        **_axes("{}_m", path.position),
        **_axes("v{}_m_s", path.velocity),
        "reliable": path.reliable,
    }


def _moves(path: Trajectory) -> Columns:
    def column(field: str, kind: type = float) -> np.ndarray:
        return np.array([getattr(move, field) for move in path.moves], kind)

    measures = ("length_m", "path_length_m", "peak_speed_m_s", "height_m")
    return {
        "move": np.arange(len(path.moves)) + 1,
        "start_s": column("start"),
        "end_s": column("end"),
        **_axes("d{}_m", column("displacement_m")),
        **{name: column(name) for name in measures},
        "turning_points": np.array([len(move.turning_points) for move in path.moves], int),
        "reliable": column("reliable", bool),
    }


def _turning_points(path: Trajectory) -> Columns:
    turns = [(n, turn) for n, move in enumerate(path.moves, 1) for turn in move.turning_points]
    return {
        "move": np.array([number for number, _ in turns], int),
        "time_s": np.array([turn.time for _, turn in turns]),
        **_axes("{}_m", [turn.position for _, turn in turns]),
    }
