"""report.xlsx: the summary, days, bouts and events, with real dates and numbers."""

import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

import numpy as np

from famcore._extras import require_extra
from famcore._report import tables, wording
from famcore._report.overview import Overview
from famcore._timeline import Columns, Timeline
from famcore._version import __version__

_MAX_ROWS = 1_048_575  # Excel's limit, less the heading
_FIRST_EXCEL_YEAR = 1901  # before this Excel's dates are wrong or impossible


def render_workbook(timeline: Timeline, *, title: str | None = None) -> bytes:
    require_extra("report", "report.xlsx")
    overview = Overview(timeline)
    workbook = _Workbook()
    workbook.add("Summary", ("item", "value"), _summary(overview, title), widths=(24, 40))
    days = list(overview.days.values())
    names = list(days[0]) if days else ["day", "date", "partly_worn", *overview.totals]
    workbook.add("Days", names, [list(row.values()) for row in days])
    workbook.add_columns("Bouts", overview.bouts)
    workbook.add_columns("Events", tables.events_table(timeline, overview.clock, steps=False))
    return workbook.close()


def _summary(overview: Overview, title: str | None) -> list[tuple[str, Any]]:
    provenance, start = overview.provenance, overview.timeline.start
    notes = (*overview.cautions, *provenance.notes, wording.DISCLAIMER)
    return [
        ("title", title),
        ("simulated", provenance.simulated),
        ("start", start and start.replace(tzinfo=None)),
        ("timezone", overview.clock.zone_name),
        *overview.totals.items(),
        ("fall_detection", provenance.fall_detection),
        ("sensors", ", ".join(provenance.sites)),
        ("method", provenance.method),
        ("rate_hz", provenance.rate_hz),
        ("famcore_version", __version__),
        ("format_version", tables.FORMAT_VERSION),
        *(("warning", warning) for warning in provenance.warnings),
        *(("note", note) for note in notes),
    ]


class _Workbook:
    def __init__(self) -> None:
        import xlsxwriter

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._heading = self._book.add_format({"bold": True, "bottom": 1})
        self._formats = {
            datetime: self._book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
            date: self._book.add_format({"num_format": "yyyy-mm-dd"}),
        }

    def add_columns(self, name: str, columns: Columns) -> None:
        """A table too long for one sheet runs on in "NAME 2" and so on."""
        lists = (
            (np.round(values, 3) if values.dtype.kind == "f" else values).tolist()
            for values in columns.values()
        )
        rows = list(zip(*lists, strict=True))
        for part, first in enumerate(range(0, max(len(rows), 1), _MAX_ROWS), 1):
            title = name if part == 1 else f"{name} {part}"
            self.add(title, list(columns), rows[first : first + _MAX_ROWS])

    def add(
        self,
        name: str,
        headings: Sequence[str],
        rows: Sequence[Iterable[Any]],
        widths: Sequence[int] = (),
    ) -> None:
        sheet = self._book.add_worksheet(name)
        sheet.write_row(0, 0, headings, self._heading)
        sheet.freeze_panes(1, 0)
        if not widths:
            sheet.autofilter(0, 0, len(rows), len(headings) - 1)
            wide = ("clock_time", "activity", "kind")
            widths = [20 if heading in wide else max(12, len(heading) + 4) for heading in headings]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values):
                if value is not None and value == value:
                    self._write(sheet, row, column, value)

    def _write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        """Never `sheet.write`, which turns some text into formulas and links."""
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value)
        elif isinstance(value, date) and value.year >= _FIRST_EXCEL_YEAR:
            style = self._formats[datetime if isinstance(value, datetime) else date]
            sheet.write_datetime(row, column, value, style)
        else:
            text = str(value).encode(errors="replace").decode()
            # Older releases of XlsxWriter take text in <r> tags for markup, and do not escape it.
            tagged = text.startswith("<r>") and text.endswith("</r>")
            sheet.write_string(row, column, f"{text} " if tagged else text)

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()
