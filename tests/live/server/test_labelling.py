"""However samples arrive, what is stored is what one Tracker gives for them in order."""

import random
import sqlite3

import numpy as np
import pytest

import famcore
from famcore._live.server import history
from support.serving import DAY, FALL, START, batches, wearer

THREE = ("waist", "left_thigh", "right_thigh")


def tracked(worn):
    tracker = famcore.Tracker(worn.rate, worn.sensors)
    acc, gyr = (values.round(3).astype(np.float32) for values in (worn.acc, worn.gyr))
    return tracker.update_many(acc, gyr) + tracker.flush()


def assert_same(stored, expected):
    assert stored.summary() == expected.summary()
    assert list(stored.epochs["activity"]) == list(expected.epochs["activity"])
    np.testing.assert_allclose(stored.steps["time"], expected.steps["time"], atol=0.05)
    np.testing.assert_allclose(stored.transitions["end"], expected.transitions["end"], atol=0.21)


@pytest.mark.parametrize(
    ("sites", "rate", "seconds"),
    [(("waist",), 50, 1), (THREE, 50, 110), (("back", "right_thigh"), 12.5, 2.96)],
)
def test_batches_in_order_give_the_trackers_events(server, sites, rate, seconds):
    worn = wearer(DAY, sites, rate)
    server.send(batches(worn, seconds=seconds))
    expected = tracked(worn)
    assert expected.summary()["falls"] == 1
    assert_same(server.timeline(), expected)
    assert server.get("summary") == expected.summary()
    for name, column in expected.epochs.items():
        if name != "activity":
            np.testing.assert_allclose(server.timeline().epochs[name], column, atol=1e-4)


def test_the_summary_covers_every_second_as_soon_as_a_batch_is_acknowledged(server):
    for count, body in enumerate(batches(wearer(), START + 0.7, seconds=3)[:4], 1):
        server.send([body])
        assert server.get("summary")["duration_s"] == 3 * count


@pytest.mark.parametrize("seed", range(2))
def test_shuffled_repeated_and_overlapping_batches_do_no_harm(server, webhook, seed):
    server.start(notify=[webhook.url])
    worn = wearer(DAY, THREE)
    bodies = batches(worn, seconds=4) + batches(worn, seconds=6.3)[::2]
    random.Random(seed).shuffle(bodies)
    assert server.send(bodies) == worn.acc[..., 0].size
    assert server.send(bodies[:3]) == 0
    stored, expected = server.timeline(), tracked(worn)
    # Samples that come early are labelled with a mounting that later ones have refined.
    assert np.mean(stored.epochs["activity"] == expected.epochs["activity"]) > 0.97
    for key in ("duration_s", "transitions", "falls", "falls_recovered", "falls_unresolved"):
        assert stored.summary()[key] == expected.summary()[key]
    assert stored.summary()["steps"] == pytest.approx(expected.summary()["steps"], abs=1)
    assert server.alerts(webhook) == ["Fall confirmed: anna"]


@pytest.mark.parametrize("thigh_batch_s", [2, 10])
def test_sensors_may_come_in_separate_batches(server, thigh_batch_s):
    worn = wearer(DAY, ("waist", "right_thigh"))
    trunk = [(b["time"] + 2, b) for b in batches(worn, seconds=2, sites=["waist"])]
    thigh = batches(worn, seconds=thigh_batch_s, sites=["right_thigh"])
    arrivals = trunk + [(body["time"] + thigh_batch_s, body) for body in thigh]
    server.send(body for _, body in sorted(arrivals, key=lambda arrival: arrival[0]))
    assert_same(server.timeline(), tracked(worn))


def test_jittery_time_stamps_leave_no_gaps(server):
    bodies, jitter = batches(wearer()), random.Random(0)
    server.send({**body, "time": body["time"] + jitter.uniform(0, 0.08)} for body in bodies)
    summary, expected = server.get("summary"), tracked(wearer()).summary()
    assert (summary["seconds"]["no_data"], summary["falls"]) == (0, 1)
    assert summary["steps"] == pytest.approx(expected["steps"], rel=0.05)


@pytest.mark.parametrize("restart_s", [14, 33, 62, 70])
def test_a_restart_loses_and_doubles_nothing(server, webhook, restart_s):
    server.start(notify=[webhook.url]).send(batches(wearer(), seconds=restart_s)[:1])
    server.start(notify=[webhook.url]).send(batches(wearer(), seconds=6)[restart_s // 6 - 1 :])
    summary, expected = server.get("summary"), tracked(wearer()).summary()
    assert summary.pop("steps") == pytest.approx(expected.pop("steps"), abs=1)
    assert summary.pop("seconds") == pytest.approx(expected.pop("seconds"), abs=1)
    assert summary == expected
    assert server.alerts(webhook) == ["Fall confirmed: anna"]


def test_a_long_sit_is_still_a_sit_after_a_restart(server):
    bodies = batches(wearer((("walking", 15), ("standing", 5), ("sitting", 460))), seconds=60)
    server.send(bodies[:-1])
    server.start().send(bodies[-1:])
    assert server.get("summary", **{"from": START + 30})["seconds"]["sitting"] == 450


def test_a_late_batch_corrects_the_posture_that_follows_it(server):
    worn = wearer((("walking", 15), ("standing", 5), ("sitting", 380)))
    first, *rest = batches(worn, seconds=40)
    server.send([*rest, first])
    assert server.get("summary", **{"from": START + 30})["seconds"]["sitting"] == 370


def test_a_release_that_places_a_fall_differently_does_not_double_it(server, webhook):
    bodies = batches(wearer(FALL), seconds=2)
    server.start(notify=[webhook.url]).send(bodies[:-2])
    assert server.alerts(webhook) == ["Fall confirmed: anna"]
    server.monitor.database.submit(
        lambda db: db.execute("UPDATE falls SET time = time - 1.5")
    ).result()
    server.start(notify=[webhook.url]).send(bodies[-2:])
    assert server.get("summary")["falls"] == 1
    assert server.alerts(webhook) == ["Fall confirmed: anna"]


def test_events_outlive_the_samples(server, webhook):
    server.start(notify=[webhook.url], silence_s=1e9)
    bodies = batches(wearer(), seconds=10, stated=False)
    server.send_live(bodies)
    before = server.get("summary")
    server.wait(6 * 86_400)
    assert server.rows("SELECT count(*) FROM samples") == [(11,)]
    server.wait(2 * 86_400)
    assert server.rows("SELECT count(*) FROM samples") == [(0,)]
    server.start(notify=[webhook.url])
    assert server.send(bodies[5:9]) == 0
    assert server.get("summary") == before
    assert server.alerts(webhook) == ["Fall confirmed: anna"]


def test_a_learnt_mounting_outlasts_a_restart_and_a_short_break(server):
    server.send_live(batches(wearer((("walking", 20),)), seconds=10, stated=False))
    server.start().send_live(batches(wearer((("lying", 10),)), START + 1800, 10, stated=False))
    assert server.status()["activity"] == "lying"


def test_a_sensor_may_be_put_back_upside_down_after_a_night(server):
    server.send_live(batches(wearer((("walking", 20),)), seconds=10, stated=False))
    worn = wearer((("standing", 150), ("fall", 30)))
    bodies = batches(worn, START + 8 * 3600, 30, stated=False)
    for signals in (body["sensors"]["waist"] for body in bodies):
        signals |= {name: np.multiply(rows, [-1, -1, 1]).tolist() for name, rows in signals.items()}
    server.send_live(bodies[:-1])
    assert server.status()["activity"] == "unknown_posture"
    server.start().send_live(bodies[-1:])
    assert server.get("summary")["falls"] == 1


def test_a_gyroscope_that_fails_does_not_hide_a_fall(server):
    bodies = batches(wearer(FALL), seconds=10)
    for signals in (body["sensors"]["waist"] for body in bodies[1:]):
        signals["gyr"] = [[None] * 3] * len(signals["acc"])
    server.send(bodies)
    summary = server.get("summary")
    assert (summary["duration_s"], summary["falls"]) == (43, 1)


def test_a_long_gap_counts_as_no_data_and_takes_no_room(server):
    year_s = 365 * 86_400
    for start in (START - year_s, START):
        server.send(batches(wearer(FALL), start, seconds=43))
    summary = server.get("summary")
    assert (summary["duration_s"], summary["falls"]) == (year_s + 43, 2)
    assert summary["seconds"]["no_data"] == year_s - 43
    assert server.rows("SELECT count(*) FROM minutes") == [(2,)]


def test_a_fall_is_followed_when_a_sensor_vanishes_or_joins(server):
    worn = wearer((("walking", 50), ("fall", 45)), ("waist", "right_thigh"))
    both, trunk = batches(worn, seconds=5), batches(worn, seconds=5, sites=["waist"])
    for name, bodies in {
        "knocked-off": both[:11] + trunk[11:],
        "dropped-mid-fall": both[:6] + trunk[6:],
        "joined": trunk[:12] + both[12:],
    }.items():
        server.send(bodies, name)
        summary = server.get("summary", name)
        assert (summary["falls"], summary["falls_unresolved"]) == (1, 0), name
        assert (summary["duration_s"], summary["seconds"]["no_data"]) == (95, 0), name


def test_the_rate_and_the_trunk_site_may_change(server):
    server.send(batches(wearer(FALL), seconds=5))
    server.send(batches(wearer(FALL, ("chest",), 100), START + 43, seconds=5))
    server.send(batches(wearer(FALL), START + 86, seconds=43))
    summary = server.get("summary")
    assert (summary["duration_s"], summary["falls"]) == (129, 3)
    assert summary["seconds"]["no_data"] == 0


def test_a_fast_clock_that_is_set_right_does_not_hide_a_fall(server):
    server.send_live(batches(wearer((("walking", 120),)), START + 150, 5), clock_error_s=150)
    assert server.status()["sensors"][0]["problems"] == ["ahead"]
    server.send_live(batches(wearer((("walking", 40), ("fall", 30))), START + 120, 5))
    status = server.status()
    assert (status["activity"], status["sensors"][0]["problems"]) == ("lying", [])
    assert [fall["stage"] for fall in status["falls"]] == ["confirmed"]


def test_a_clock_that_steps_back_cannot_overwrite_the_past(server):
    server.send_live(batches(wearer(), seconds=10))
    before = server.get("summary")
    answer = server.post(batches(wearer((("lying", 10),)), START + 10, 10)[0])
    assert (answer.status_code, server.status()["clash"]) == (409, True)
    assert server.get("summary") == before


def test_a_failed_write_is_not_acknowledged_and_leaves_no_trace(server, monkeypatch):
    def disk_is_full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    bodies = batches(wearer(), seconds=10)
    server.send(bodies[:6])
    with monkeypatch.context() as patch:
        patch.setattr(history, "rewrite", disk_is_full)
        assert (
            server.post(batches(wearer((("running", 10),)), START + 60, 10)[0]).status_code == 503
        )
    assert server.http.get("/health").status_code == 503
    server.send(bodies[6:])
    assert server.http.get("/health").status_code == 200
    summary = server.get("summary")
    assert (summary["duration_s"], summary["seconds"]["running"], summary["falls"]) == (110, 0, 1)
