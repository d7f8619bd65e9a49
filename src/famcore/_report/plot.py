"""The chronograph as a Plotly figure, for Timeline.plot()."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from famcore._events import FallStage
from famcore._extras import require_extra
from famcore._report.chronograph import HEIGHTS, NAMED_LEVELS, Chronograph, lay_out
from famcore._report.overview import Overview
from famcore._report.palette import COLOURS, FALL_COLOUR, WORDS
from famcore._timeline import Timeline

_ROW = 100
_MARKER_HEIGHT = 88
_AXIS_DAY = np.datetime64("2000-01-01", "s")  # all rows share one axis, and so one nominal date


def plot(timeline: Timeline) -> Any:
    require_extra("report", "Timeline.plot()")
    from plotly.graph_objects import Figure

    overview = Overview(timeline)
    chart = lay_out(overview)
    traces = [_area(chart, activity) for activity, _ in overview.shares]
    markers = [_falls(chart, stage) for stage in FallStage]
    return Figure(traces + [trace for trace in markers if trace["x"]], _layout(chart))


def _on_axis(positions_s: ArrayLike) -> list[str]:
    """As text, because Plotly would shift numbers by the reader's time zone."""
    moments: list[str] = (_AXIS_DAY + np.ravel(positions_s).astype(int)).astype(str).tolist()
    return moments


def _area(chart: Chronograph, activity: str) -> dict[str, Any]:
    """One stepped outline for all the bouts of a row: far quicker to draw than a bar for each."""
    x: list[str | None] = []
    y: list[float | None] = []
    for index, row in enumerate(chart.rows):
        if blocks := row.blocks.get(activity):
            corners, base = _on_axis(blocks), -_ROW * index
            x += [corners[0], *corners, None]
            y += [base, *[base + HEIGHTS[activity], base] * len(blocks), None]
    return {
        "name": WORDS[activity],
        "x": x,
        "y": y,
        "mode": "lines",
        "line": {"shape": "hv", "width": 0, "simplify": False},
        "fill": "toself",
        "fillcolor": COLOURS[activity],
        "hoveron": "fills",
    }


def _falls(chart: Chronograph, stage: FallStage) -> dict[str, Any]:
    falls = [
        (at, _MARKER_HEIGHT - _ROW * index, f"{fall.moment}: {fall.outcome}")
        for index, row in enumerate(chart.rows)
        for at, fall in row.falls
        if fall.stage == stage
    ]
    symbol = "triangle-down" if stage == FallStage.CONFIRMED else "triangle-down-open"
    return {
        "name": WORDS[stage],
        "x": _on_axis([at for at, _, _ in falls]),
        "y": [height for _, height, _ in falls],
        "hovertext": [text for _, _, text in falls],
        "hoverinfo": "text",
        "mode": "markers",
        "marker": {"symbol": symbol, "size": 13, "color": FALL_COLOUR},
    }


def _layout(chart: Chronograph) -> dict[str, Any]:
    rows = max(len(chart.rows), 1)
    ticks = {HEIGHTS[level]: WORDS[level] for level in NAMED_LEVELS}
    if rows > 1:
        ticks = {
            30 - _ROW * index: row.name + (f"<br><sub>{row.remark}</sub>" if row.remark else "")
            for index, row in enumerate(chart.rows)
        }
    return {
        "template": "plotly_white",
        "height": 110 + max(170, 46 * rows),
        "margin": {"t": 40, "b": 50, "r": 30},
        "showlegend": True,
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1, "traceorder": "normal"},
        "xaxis": {
            "type": "date",
            "range": _on_axis([chart.first_s, chart.last_s]),
            "title": {"text": chart.axis_title},
            "tickformat": "%H:%M:%S",
            "tickformatstops": [{"dtickrange": [60_000, None], "value": "%H:%M"}],
        },
        "yaxis": {
            "range": [_ROW * (1 - rows), _ROW],
            "fixedrange": True,
            "ticklabelstandoff": 6,
            "tickvals": list(ticks),
            "ticktext": list(ticks.values()),
            "showgrid": rows == 1,
            "zeroline": False,
        },
    }
