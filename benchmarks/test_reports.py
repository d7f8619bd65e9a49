"""How soon a week's report.html is on screen, beside the same chronograph as a Plotly page."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from famcore._report.results import write_results
from support.browser import chromium
from support.timelines import ordinary_days, timeline_of

START = datetime(2026, 3, 24, 10, tzinfo=ZoneInfo("Europe/Oslo"))
PAINTED = (
    "new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
)
TARGET_S = 2


@pytest.fixture(scope="module")
def week():
    return timeline_of(ordinary_days(START, 7), START)


def test_opening_a_week(week, tmp_path, compare, report):
    started_s = time.process_time()
    write_results(week, tmp_path)
    report(f"writing a week's tables and reports: {time.process_time() - started_s:.1f} s of CPU")
    week.plot().write_html(tmp_path / "plotly.html")

    painted_s = {"report.html": [], "plotly.html": []}
    with chromium() as browser:

        def open_page(name, drawn):
            with browser.new_context() as context:
                page = context.new_page()
                page.goto((tmp_path / name).as_uri())
                page.wait_for_selector(drawn, state="attached")
                painted_s[name].append(page.evaluate(PAINTED) / 1000)

        compare(
            "a new tab with a week's report.html, against Plotly's page of its chronograph alone",
            lambda: open_page("report.html", "#chart path"),
            lambda: open_page("plotly.html", ".js-fill"),
            at_least=1,
            rounds=3,
        )
    opened_s, size_kb = (
        min(painted_s["report.html"]),
        (tmp_path / "report.html").stat().st_size / 1e3,
    )
    report(
        f"a week's report.html ({len(week.bouts['start']):,} bouts, {size_kb:.0f} kB) is drawn "
        f"in {opened_s:.2f} s (target {TARGET_S}){'' if opened_s <= TARGET_S else ' SHORT'}"
    )
