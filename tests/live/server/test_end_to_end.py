"""A replayed fall goes through famcore record and famcore serve to Chromium and a webhook."""

import os
import re
import subprocess
import sys
import time

import numpy as np
import openpyxl
import pytest

from support.serving import ADMIN, served, wait_until, wearer

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)

SCRIPT = (("standing", 3), ("walking", 10), ("fall", 32))
# A zone in which it is about noon, so that "today" lasts for the whole test.
AT_NOON = ("--timezone", f"Etc/GMT{time.gmtime().tm_hour - 12:+}")
PHONE = {"width": 390, "height": 844}


@pytest.fixture
def replay(tmp_path):
    """Starts famcore record on a file that holds a fall."""
    acc, file = wearer(SCRIPT).acc[:, 0], tmp_path / "fall.csv"
    table = np.column_stack([np.arange(len(acc)) / 50, acc])
    np.savetxt(file, table, "%.3f", ",", header="time,waist_x,waist_y,waist_z", comments="")
    started = []

    def start(url, token, speed):
        command = [sys.executable, "-m", "famcore", "record", f"waist=replay:{file}"]
        command += ["--mount", "waist=+y,+z", "--speed", speed, "--out", tmp_path / "recorded"]
        command += ["--send", url, "--subject", "anna"]
        started.append(subprocess.Popen(command, env={**os.environ, "FAMCORE_TOKEN": token}))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def assert_whole(server):
    summary = server.get("summary")
    assert summary["duration_s"] == pytest.approx(45, abs=1)  # it starts within a second
    assert (summary["seconds"]["no_data"], summary["falls"]) == (0, 1)
    assert summary["steps"] == pytest.approx(len(wearer(SCRIPT).steps), abs=2)
    return summary


def test_a_fall_reaches_the_page_and_the_webhook(tmp_path, replay, webhook, page):
    with served(tmp_path, "--notify", webhook.url, *AT_NOON, admin="") as server:
        link, admin = server.printed(r"open (\S+#token=(\S+))\n")
        server.sign_in(admin)
        page.goto(link)
        page.get_by_role("link", name="Set up", exact=True).click()
        page.get_by_label("Wearer").fill("anna")
        page.get_by_role("button", name="Make token").click()
        device = page.locator("#made-token code").first.inner_text()
        assert admin not in page.url

        carer = server.token("carer", "anna", label="<b>night</b> shift")["token"]
        page.set_viewport_size(PHONE)
        page.get_by_role("button", name="Sign out").click()
        page.get_by_label("Token").fill(carer)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("#now")).to_contain_text("Waiting for a sensor")
        expect(page.locator("#stored")).to_be_hidden()

        assert replay(server.url, device, "max").wait(120) == 0
        summary = assert_whole(server)
        assert wait_until(lambda: webhook.titles) == ["Fall confirmed: anna"]
        expect(page.locator(".alarm")).to_contain_text("anna has fallen")
        expect(page).to_have_title("FALL: anna")
        expect(page.locator(".sensor path.y")).to_have_attribute("d", re.compile("(L[^L]+){100}"))
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

        page.get_by_role("button", name="Acknowledge").click()
        expect(page.locator(".alarm")).to_have_count(0)
        expect(page.locator(".falls")).to_contain_text("Acknowledged by <b>night</b> shift")
        expect(page.locator(".tiles")).to_contain_text(f"Steps{summary['steps']}")

        with page.expect_download() as download:
            page.get_by_role("button", name="Download Excel").click()
        with download.value.path().open("rb") as file:
            rows = [row[:2] for row in openpyxl.load_workbook(file).worksheets[0].values]
        assert {("falls", 1), ("steps", summary["steps"])} <= set(rows)
        page.get_by_role("button", name="Open report").click()
        expect(page.frame_locator("iframe").locator("body")).to_contain_text("Fall, stayed down")
        page.goto("about:blank")
    log = server.log.read_text()
    assert (log.count(admin), device in log, carer in log) == (2, False, False)  # the greeting


def test_a_fall_outlasts_kill_9_and_a_webhook_that_is_down(
    tmp_path, replay, webhook, page, cli, monkeypatch
):
    """Leaving `served` kills the server: first as the fall is suspected, then with its alert."""
    webhook.down = True
    options = ("--notify", webhook.url, *AT_NOON)
    with served(tmp_path, *options) as server:
        device = server.token("device", "anna")["token"]
        recorder = replay(server.url, device, "10")
        wait_until(lambda: server.status()["falls"])

    with served(tmp_path, *options, port=server.port) as server:
        assert recorder.wait(120) == 0
        # Under load the recorder may have ended before the server was back.
        monkeypatch.setenv("FAMCORE_TOKEN", device)
        assert cli("record", "--out", tmp_path / "recorded", "--send", server.url).status == 0
        assert_whole(server)
        page.goto(f"{server.url}/#token={ADMIN}")
        expect(page.locator(".alarm")).to_contain_text("anna has fallen")
        expect(page.locator("#alarms")).to_contain_text("Alerts are not getting through: Webhook")
    expect(page.locator("#alarms")).to_contain_text("No connection to the monitor")
    expect(page.locator("#now .activity")).to_have_text("Not known now")
    assert webhook.refusals > 0 == len(webhook.alerts)

    webhook.down = False
    with served(tmp_path, *options, port=server.port) as server:
        wait_until(lambda: "Fall confirmed: anna" in webhook.titles)
        expect(page.locator("#alarms .notice")).to_have_count(0)
        expect(page.locator(".alarm")).to_contain_text("anna has fallen")
        assert_whole(server)
        page.goto("about:blank")
    assert webhook.titles.count("Fall confirmed: anna") == 1
    page.problems[:] = [problem for problem in page.problems if "net::ERR_" not in problem]
