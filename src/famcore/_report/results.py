"""The files that `--out` writes."""

import io
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from famcore._errors import warn
from famcore._extras import has_extra
from famcore._files import write_together
from famcore._report import tables
from famcore._report.clock import Clock
from famcore._timeline import Columns, Timeline
from famcore._version import __version__

_REPORTS = ("report.html", "report.xlsx")
# Converting a week's epochs all at once would take three times the memory of their text.
_ROWS_PER_BATCH = 1 << 14


def write_results(
    timeline: Timeline, folder: Path | str, *, title: str | None = None
) -> list[Path]:
    """Write the tables, the reports if the `report` extra is installed, and summary.json last."""
    folder, clock = Path(folder), Clock(timeline)
    contents: dict[str, bytes | str] = {
        "epochs.csv": csv_bytes(tables.epochs_table(timeline, clock)),
        "bouts.csv": csv_bytes(tables.bouts_table(timeline, clock)),
        "events.csv": csv_bytes(tables.events_table(timeline, clock, steps=True)),
    }
    if has_extra("report"):
        from famcore._report.page import render_page
        from famcore._report.workbook import render_workbook

        reports = (render_page(timeline, title=title), render_workbook(timeline, title=title))
        contents.update(zip(_REPORTS, reports, strict=True))
    elif stale := [name for name in _REPORTS if (folder / name).exists()]:
        warn(f"{folder} still holds {' and '.join(stale)} from an earlier run, not from these data")
    contents["summary.json"] = summary_json(timeline) + "\n"
    return write_together({folder / name: content for name, content in contents.items()})


def summary_json(timeline: Timeline) -> str:
    """Timeline.summary(), with how it came about."""
    provenance = timeline._provenance
    document = {
        "format_version": tables.FORMAT_VERSION,
        "famcore_version": __version__,
        "start": timeline.start.isoformat() if timeline.start else None,
        "timezone": Clock(timeline).zone_name,
        **timeline.summary(),
        "fall_detection": provenance.fall_detection,
        "simulated": provenance.simulated,
        "method": provenance.method,
        "rate_hz": provenance.rate_hz,
        "sensors": {
            sensor.site: {"up": sensor.up, "forward": sensor.forward}
            for sensor in provenance.sensors
        },
        # JSON has no infinity, which a setting may use for "never".
        "settings": {
            name: value if math.isfinite(value) else None
            for name, value in provenance.settings.items()
        },
        "notes": provenance.notes,
        "warnings": provenance.warnings,
    }
    return json.dumps(document, indent=2, allow_nan=False)


def csv_bytes(columns: Columns) -> bytes:
    """No cell holds users' text, so none needs quoting."""
    sink = io.BytesIO()
    sink.write((",".join(columns) + "\n").encode())
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    for first in range(0, max(map(len, columns.values())), _ROWS_PER_BATCH):
        rows = slice(first, first + _ROWS_PER_BATCH)
        table = pa.table({name: _arrow(values[rows]) for name, values in columns.items()})
        pyarrow.csv.write_csv(table, sink, options)
    return sink.getvalue()


def _arrow(values: NDArray[Any]) -> Any:
    if values.dtype.kind == "f":
        values = np.round(values, 3) + 0.0  # the sum turns -0.0 into 0.0
    return pa.array(values, pa.string() if values.dtype.kind == "O" else None, from_pandas=True)
