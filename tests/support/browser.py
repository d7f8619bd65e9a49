"""Real Chromium for tests of pages. Use with `from support.browser import page  # noqa: F401`."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest


@contextmanager
def chromium():
    """The system's browser, or the one that FAMCORE_CHROMIUM names."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = [os.environ.get("FAMCORE_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, filter(None, names))), None)
    if program is None:
        pytest.skip("there is no Chromium: install it, or set FAMCORE_CHROMIUM to its path")
    with playwright.sync_playwright() as driver:
        # WebGL, for 3-D plots, has to be drawn in software on machines with no graphics card.
        browser = driver.chromium.launch(
            executable_path=program, args=["--enable-unsafe-swiftshader"]
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def watched_page(browser):
    """A page that fails on console errors, and on requests to anything but its own origin.

    A page opened from a file may request nothing else at all. A test that expects an error
    removes it from `page.problems`.
    """
    context = browser.new_context(viewport={"width": 1200, "height": 900})
    page = context.new_page()
    page.problems = problems = []

    def vet(route):
        request = route.request
        target, home = urlsplit(request.url), urlsplit(page.url)
        if request.is_navigation_request() and request.frame.parent_frame is None:
            allowed = target.hostname in (None, "127.0.0.1", "localhost", "::1")
        else:
            allowed = target.scheme != "file" and target[:2] == home[:2]
        if allowed:
            route.fallback()
        else:
            problems.append(f"request to {request.url}")
            route.abort()

    def note(message):
        if message.type == "error":
            problems.append(f"console: {message.text}")

    context.route("**/*", vet)
    page.on("console", note)
    page.on("pageerror", lambda error: problems.append(f"script: {error}"))
    try:
        yield page
    finally:
        context.close()
    assert not problems, problems


@pytest.fixture
def page():
    # Playwright keeps an event loop running, which would break asyncio tests if it outlived this.
    with chromium() as browser, watched_page(browser) as watched:
        yield watched
