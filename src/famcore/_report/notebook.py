"""How a Timeline shows itself in Jupyter."""

from html import escape

from famcore._report import wording
from famcore._report.overview import Overview
from famcore._report.palette import COLOURS, WORDS
from famcore._timeline import Timeline

_BAR_EM = 16
_MAX_FALLS = 10


def summary_html(timeline: Timeline) -> str:
    """Needs no extra and no script, so it also shows in a saved or untrusted notebook."""
    overview = Overview(timeline)
    total_s = overview.totals["duration_s"]

    def bar(activity: str, seconds: int) -> str:
        size = f"height:1em;min-width:1px;width:{_BAR_EM * seconds / total_s:.2f}em"
        return f'<div style="{size};background:{COLOURS[activity]}"></div>'

    rows = [
        *((WORDS[name], wording.duration(s), bar(name, s)) for name, s in overview.shares),
        *((figure.name, figure.value, figure.remarks) for figure in overview.counts),
        *(("", "", f"{fall.moment}: {fall.outcome}") for fall in overview.falls[:_MAX_FALLS]),
    ]
    if (unlisted := len(overview.falls) - _MAX_FALLS) > 0:
        rows.append(("", "", f"and {unlisted} more"))
    body = "".join(
        f'<tr><th style="text-align:left">{name}</th><td style="text-align:right">{value}</td>'
        f'<td style="text-align:left;padding-left:1em">{detail}</td></tr>'
        for name, value, detail in rows
    )
    simulated = "simulated" if overview.provenance.simulated else ""
    heading = " · ".join(filter(None, [overview.period, overview.sensors, simulated]))
    return f"<div><p><b>Timeline</b> · {escape(heading)}</p><table>{body}</table></div>"
