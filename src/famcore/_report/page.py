"""report.html: one file that needs no network.

The charts are plain SVG and CSS. Plotly's script alone takes seconds to load on a slow computer,
and would leave holes wherever scripts do not run, as in the preview of an attachment.
"""

from functools import cache
from typing import Any

from famcore._extras import require_extra
from famcore._report import chronograph, patterns, wording
from famcore._report.clock import HOUR_S
from famcore._report.overview import Overview, shares_of
from famcore._report.palette import COLOURS, FALL_COLOUR, WORDS
from famcore._timeline import Timeline
from famcore._version import __version__

_MIN_HOURLY_S = 2 * HOUR_S  # totals by day and hour say nothing new of less
_MAX_FALLS_AT_TOP = 8  # more would push the chronograph off the first page


def render_page(timeline: Timeline, *, title: str | None = None) -> str:
    require_extra("report", "report.html")
    overview = Overview(timeline)
    by_hour = overview.totals["duration_s"] >= _MIN_HOURLY_S
    page: str = (
        environment()
        .get_template("templates/report.html")
        .render(
            title=title,
            overview=overview,
            chart=chronograph.lay_out(overview),
            hours=patterns.hours_of_day(overview) if by_hour else [],
            hourly_steps=patterns.hourly_steps(overview) if by_hour else {},
            walks=patterns.walks(overview),
            cadences=patterns.cadences(overview),
            sits=patterns.sits(overview),
            leans=len(timeline.leans["time"]),
            moves=patterns.moves(overview),
        )
    )
    return page


@cache
def environment() -> Any:
    """Jinja, escaping whatever it is given."""
    import jinja2

    jinja = jinja2.Environment(
        loader=jinja2.PackageLoader("famcore._report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters.update(
        css_text=_css_text,
        hours_minutes=wording.hours_minutes,
        duration=wording.duration,
        number=wording.count,
        share=wording.share,
        site=wording.site_name,
    )
    jinja.globals.update(
        COLOURS=COLOURS,
        FALL_COLOUR=FALL_COLOUR,
        WORDS=WORDS,
        CADENCE_BIN=patterns.CADENCE_BIN,
        LONG_SIT_S=patterns.LONG_SIT_S,
        MAX_FALLS_AT_TOP=_MAX_FALLS_AT_TOP,
        VERSION=__version__,
        chronograph=chronograph,
        wording=wording,
        shares_of=shares_of,
    )
    return jinja


def _css_text(text: str) -> str:
    """For a CSS string, where HTML's escapes do not apply."""
    return "".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in text)
