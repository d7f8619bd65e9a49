import sqlite3
import threading

import pytest

from famcore import InputError
from famcore._live.server import history
from support.serving import FALL, START, Webhook, batches, wait_until, wearer

GETS_UP = (("standing", 3), ("walking", 10), ("fall", 9), ("standing", 30))


@pytest.fixture
def server(server, webhook):
    return server.start(notify=[webhook.url])


def test_a_confirmed_fall_alerts_once_and_can_be_acknowledged(server, webhook):
    server.send_live(batches(wearer(FALL), seconds=4))
    server.wait(61)
    assert server.alerts(webhook) == ["Fall confirmed: anna"]
    assert "anna fell at 09:00:1" in webhook.alerts[0]["message"]
    (fall,) = server.status()["falls"]
    server.token("device", "ben")
    for subject, status in (("ben", 404), ("anna", 204)):
        route = f"/api/v1/subjects/{subject}/falls/{fall['id']}/acknowledge"
        assert server.http.post(route).status_code == status
    assert server.status()["falls"] == []
    assert server.get("day")["falls"][0]["acknowledged_by"] == "administrator"


def test_a_wearer_who_gets_up_raises_no_alert(server, webhook):
    server.send_live(batches(wearer(GETS_UP), seconds=4))
    server.wait(61)
    assert [fall["stage"] for fall in server.status()["falls"]] == ["recovered"]
    assert server.alerts(webhook) == []


def test_a_suspected_fall_alerts_when_the_data_stop_even_across_a_restart(server, webhook):
    server.send_live(batches(wearer(FALL), seconds=5)[:4])
    server.start(notify=[webhook.url]).wait(14)
    assert server.alerts(webhook) == []
    server.wait(2)
    server.wait(2)
    assert server.alerts(webhook) == ["Possible fall: anna"]
    (fall,) = server.status()["falls"]
    server.http.post(f"/api/v1/subjects/anna/falls/{fall['id']}/acknowledge")
    server.send(batches(wearer(FALL), seconds=20)[1:])
    assert server.alerts(webhook) == ["Possible fall: anna", "Fall confirmed: anna"]
    assert [fall["stage"] for fall in server.status()["falls"]] == ["confirmed"]


def test_a_suspected_fall_alerts_when_only_the_trunk_sensor_stops(server, webhook):
    worn = wearer((("walking", 13), ("fall", 30)), ("waist", "right_thigh"))
    server.send_live(batches(worn)[:20] + batches(worn, sites=["right_thigh"])[20:37])
    server.wait(0)
    assert server.alerts(webhook) == ["Possible fall: anna"]
    assert server.status()["fall_detection"] == "absent"


@pytest.mark.parametrize("change", ["mounting", "site"])
def test_a_suspected_fall_alerts_when_the_sensor_changes_just_after_it(server, webhook, change):
    other = wearer(FALL, ("chest",)) if change == "site" else wearer(FALL)
    server.send_live(batches(wearer(FALL), seconds=4)[:4])
    server.send_live(batches(other, seconds=4, stated=change == "site")[4:])
    server.wait(61)
    assert server.alerts(webhook) == ["Possible fall: anna"]


def test_a_late_backlog_alerts_but_does_not_pass_for_the_present(server, webhook):
    server.send_live(batches(wearer((("walking", 10),))))
    server.send(reversed(batches(wearer(FALL), START - 7200, seconds=10)))
    assert server.alerts(webhook) == ["Fall confirmed: anna"]
    assert "at 07:00:1" in webhook.alerts[0]["message"]
    assert "learnt at 09:00:10" in webhook.alerts[0]["message"]
    assert server.status()["activity"] == "walking"


def test_each_silence_alerts_once(server, webhook):
    worn = wearer((("standing", 4),), ("waist", "left_thigh"))
    for episode in (1, 2):
        server.send_live(batches(worn, server.now))
        server.wait(119)
        assert len(server.alerts(webhook)) == episode - 1
        server.wait(2)
        server.start(notify=[webhook.url]).wait(500)
        assert server.alerts(webhook) == ["Sensor silent: anna"] * episode
    assert "left thigh and waist" in webhook.alerts[0]["message"]


def test_a_sensor_that_sends_only_missing_samples_is_silent(server, webhook):
    server.send_live(batches(wearer((("standing", 2),))))
    server.now += 121
    server.send(
        [{"time": server.now, "rate": 50, "sensors": {"waist": {"acc": [[None] * 3] * 50}}}]
    )
    server.wait(0)
    assert server.alerts(webhook) == ["Sensor silent: anna"]


def test_a_failing_channel_shows_holds_up_no_other_and_delivers_after_a_restart(server, webhook):
    failing = Webhook()
    failing.down = True
    urls = [failing.url, webhook.url]
    server.start(notify=urls).send(batches(wearer(FALL), seconds=43))
    wait_until(lambda: webhook.alerts and server.overview()["channels"][0]["failing_since"])
    assert server.overview()["channels"][1]["failing_since"] is None
    assert "secret-path" not in str(server.overview())
    server.start().wait(1)
    failing.down = False
    server.start(notify=urls)
    assert server.alerts(failing) == webhook.titles == ["Fall confirmed: anna"]
    failing.close()


def test_a_redirect_is_not_a_delivery(server, webhook):
    webhook.down, webhook.refusal = True, 302
    server.http.post("/api/v1/alerts/test")
    wait_until(lambda: webhook.refusals > 1)
    assert server.overview()["channels"][0]["failing_since"]
    webhook.down = False
    assert server.alerts(webhook) == ["Test alert"]


def test_a_database_that_stays_unwritable_alerts_once(server, webhook, monkeypatch):
    def disk_is_full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(history, "rewrite", disk_is_full)
    assert server.post(batches(wearer(FALL))[0]).status_code == 503
    assert server.http.head("/health").status_code == 503
    server.wait(16)
    wait_until(lambda: webhook.alerts)
    server.wait(16)
    server.http.post("/api/v1/alerts/test")
    assert server.alerts(webhook) == ["Monitor failing", "Test alert"]


def test_a_waiting_alert_goes_to_a_corrected_url(server, webhook):
    webhook.down = True
    server.start(notify=[webhook.url + "-typo"]).send(batches(wearer(FALL), seconds=43))
    server.stop()
    webhook.down = False
    assert server.start(notify=[webhook.url]).alerts(webhook) == ["Fall confirmed: anna"]


def test_a_busy_writer_holds_up_no_alert_and_doubles_none(server, webhook):
    webhook.down = True
    for _ in range(3):
        server.http.post("/api/v1/alerts/test")
    free = threading.Event()
    server.monitor.database.submit(lambda _: free.wait())
    webhook.down = False
    try:
        wait_until(lambda: len(webhook.alerts) == 3)
    finally:
        free.set()
    assert server.alerts(webhook) == ["Test alert"] * 3


def test_nothing_is_queued_without_a_channel(server, webhook):
    server.start().send(batches(wearer(FALL), seconds=43))
    assert server.http.post("/api/v1/alerts/test").status_code == 422
    server.start(notify=[webhook.url]).http.post("/api/v1/alerts/test")
    assert server.alerts(webhook) == ["Test alert"]


def test_a_webhook_keeps_its_path_and_query(server, webhook):
    server.start(notify=[webhook.url + "/?Key=a%2Fb&format=short"]).http.post("/api/v1/alerts/test")
    assert server.alerts(webhook) == ["Test alert"]
    assert webhook.alerts[0]["path"] == "/secret-path/?Key=a%2Fb&format=short"


def test_an_unknown_url_is_refused_without_being_quoted(server):
    with pytest.raises(InputError, match="--notify number 1") as refusal:
        server.start(notify=["nonsense://user:hunter2@127.0.0.1"])
    assert "hunter2" not in str(refusal.value)
