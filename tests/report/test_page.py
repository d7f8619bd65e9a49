"""report.html in Chromium. Every test also fails on a console error or a request."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from famcore import Timeline
from famcore._report.page import render_page
from support.browser import chromium, watched_page
from support.timelines import ordinary_days, timeline_of

START = datetime(2026, 3, 24, 10, 20, tzinfo=ZoneInfo("Europe/Oslo"))
BOUTS = [("sitting", 60), ("walking", 30), ("lying", 90)]
SHORT = timeline_of(BOUTS, START, falls=[(89.0, "confirmed")])
PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    def open_report(timeline, title=None):
        path = tmp_path / "report.html"
        path.write_text(render_page(timeline, title=title), "utf-8")
        page.goto(path.as_uri())
        return page

    with watched_page(browser) as page:
        yield open_report


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def overflow_px(page):
    return page.locator("html").evaluate("element => element.scrollWidth - element.clientWidth")


def test_three_minutes_open_with_what_matters_and_zoom(show):
    page = show(SHORT)
    assert dict(zip(texts(page, ".tile dt"), texts(page, ".tile .value"), strict=True)) == {
        **{"Worn": "3 min", "Upright": "30 s", "Walking": "30 s", "Sitting": "1 min"},
        **{"Lying": "1 min 30 s", "Steps": "60", "Sit-to-stands": "1", "Falls": "1"},
    }
    whole = texts(page, "#ticks span")
    assert (whole[0], whole[-1]) == ("10:20:00", "10:23:00")
    track, walk = (page.locator(s).bounding_box() for s in ("#ticks", "[data-name=Walking]"))
    assert (walk["x"] - track["x"]) / track["width"] == pytest.approx(1 / 3, abs=0.005)
    assert walk["width"] / track["width"] == pytest.approx(1 / 6, abs=0.005)

    y = walk["y"] + walk["height"] / 2
    page.mouse.move(walk["x"] + 9, y)
    assert texts(page, "#readout") == ["· Walking: 10:21:00 to 10:21:30"]
    page.mouse.down()
    page.mouse.move(walk["x"] + walk["width"] + 9, y)
    page.mouse.up()
    assert texts(page, "#ticks span")[::5] == ["10:21:05", "10:21:30"]
    page.get_by_role("button", name="All").click()
    assert texts(page, "#ticks span") == whole


def test_a_week_reads_on_a_desk_a_phone_and_paper(show):
    week = timeline_of(ordinary_days(START, 7), START, falls=[(190_000.0, "confirmed")])
    page = show(week, "P014")
    rows = texts(page, "#chart .name")
    assert (len(rows), rows[0], rows[5]) == (8, "Tue 24 Mar", "Sun 29 Mar clocks forward")
    assert texts(page, "#days tbody th")[:2] == ["Tue 24 Mar*", "Wed 25 Mar"]
    steps = [int(text.replace(",", "")) for text in texts(page, "#days td:nth-child(8)")]
    assert sum(steps) == week.summary()["steps"]
    assert sum(map(int, texts(page, ".hours tbody td span"))) == sum(steps)

    page.get_by_role("link", name="Thu 26 Mar, 15:06:40").click()
    assert "15:06:45" in texts(page, "#ticks span")
    page.get_by_role("button", name="All").click()
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 3
    page.set_viewport_size(PHONE)
    assert overflow_px(page) == 0


def test_names_stay_text(show):
    name = '</title></style><img src=x onerror=alert(1)>"; } {{ 7 * 7 }} &amp;' + "W" * 80
    timeline = timeline_of(BOUTS, sources={"back": name}, notes=(name,), warnings=(name,))
    page = show(timeline, name)
    assert texts(page, "h1") == [name]
    assert page.title() == f"{name}: Activity report"
    assert page.inner_text("#quality").count(name) == 3
    assert page.locator("img").count() == 0
    page.set_viewport_size(PHONE)
    assert overflow_px(page) == 0


def test_many_falls_are_all_listed_below_the_chronograph(show):
    page = show(timeline_of(BOUTS, START, falls=[(9.0 * n, "recovered") for n in range(20)]))
    assert page.locator("#chronograph + section #falls li").count() == 20


def test_nothing_measured_is_not_shown_as_zero(show):
    for timeline in (Timeline(), timeline_of([("not_worn", 3 * 3600)])):
        assert texts(show(timeline), ".tile .value") == ["0 s", *["not measured"] * 7]


def test_the_chart_needs_no_script(browser):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.set_content(render_page(SHORT))
        assert page.locator("[data-name=Walking]").is_visible()
        assert texts(page, "#ticks span")[0] == "10:20:00"
        assert not page.locator(".tools").is_visible()


def test_the_real_three_minutes(show, cli, recordings, tmp_path):
    table = recordings / "tables" / "back_and_thigh.csv"
    assert cli("analyze", table, "--out", tmp_path / "out").status == 0
    page = show(Timeline())
    page.goto((tmp_path / "out" / "report.html").as_uri())
    assert texts(page, "h1") == ["back_and_thigh.csv"]
    assert texts(page, ".tile .value")[0] == "3 min"
    drawn = page.locator("#chart path").evaluate_all("all => all.map(path => path.dataset.name)")
    assert set(drawn) >= {"Lying", "Sitting", "Standing", "Walking"}
