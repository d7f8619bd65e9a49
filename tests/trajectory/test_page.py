import numpy as np
import pytest

from famcore import DataWarning, Recording
from famcore._report.limb_demo import write_demo
from famcore._report.limb_page import render_limb_page
from famcore._report.limb_results import write_limb_results
from famcore.simulate import _limb_trials as trials
from famcore.trajectory import reconstruct
from support.browser import page  # noqa: F401

MARKUP = "</script><img src=x onerror=alert(1)>"


def drag(page, element, start, end):  # noqa: F811
    """Between two shares of the element's width."""
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    for share, press in ((start, page.mouse.down), (end, page.mouse.up)):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        press()


def test_the_demo_page_draws_turns_and_steps_through_moves(page, tmp_path):  # noqa: F811
    page.goto(write_demo(tmp_path).as_uri())
    assert "simulated" in page.inner_text("header")
    legs, arms = page.locator("#strides"), page.locator("#gestures")
    assert arms.locator(".side .number").all_text_contents() == ["1", "2"] * 3
    assert legs.locator(".lengths .move").count() == 24
    traces = legs.locator(".solid .trace:not(.doubtful)")
    assert traces.count() == 4

    before = traces.first.get_attribute("d")
    drag(page, legs.locator(".solid svg"), 0.3, 0.6)
    dragged = traces.first.get_attribute("d")
    page.keyboard.press("ArrowLeft")
    assert len({before, dragged, traces.first.get_attribute("d")}) == 3

    for name in ("Left knee", "Right knee"):
        legs.get_by_label(name).uncheck()
    legs.locator(".lengths .move").nth(2).click()
    assert (
        legs.locator(".showing").inner_text().startswith("Left ankle, stride 2, 3.1 to 4.2 s: 1.2")
    )
    legs.get_by_text("Next stride").click()
    assert "Right ankle, stride 2" in legs.locator(".showing").inner_text()
    assert traces.count() == 1
    legs.get_by_text("Show all").click()
    assert traces.count() == 2
    drag(page, arms.locator(".lengths svg"), 0.1, 0.4)
    assert arms.locator(".side .number").count() == 2

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_unreliable_and_empty_paths_and_markup_in_names(page, tmp_path):  # noqa: F811
    still = Recording(50, np.tile([0, 0, 9.8], (200, 1)), np.full((200, 3), 0.001))
    with pytest.warns(DataWarning, match="unreliable"):
        arm = reconstruct(trials.walk("wrist", strides=10, length_m=12).recording, "wrist")
    write_limb_results([reconstruct(still), arm], tmp_path, title=MARKUP, warnings=[MARKUP])
    page.goto((tmp_path / "trajectory.html").as_uri())
    assert page.inner_text("h1") == page.inner_text("header > .caution") == MARKUP
    assert page.locator("#gestures .top .doubtful").evaluate("path => path.getTotalLength()") > 100
    assert page.get_attribute("#gestures .move", "fill") == "white"
    page.get_by_text("Next stride").click()
    page.get_by_label("Foot").uncheck()
    assert page.locator("#strides .trace").count() == 0


def test_a_long_walk_is_thinned(monkeypatch):
    path = reconstruct(trials.walk("foot", 200, strides=40, length_m=50).recording)
    whole = render_limb_page([path], "", None, [], False)
    monkeypatch.setattr("famcore._report.limb_page._MOST_POINTS", 500)
    assert len(render_limb_page([path], "", None, [], False)) < len(whole) / 3
