"""The two kinds of body that carry samples."""

import json

import numpy as np
import pytest

from famcore._live.server.sensor_logger import parse_push
from support.serving import FALL, START, batches, wearer

STILL = [[0, 9.8, 0]]


def batch(time=START, rate=50, site="waist", **signals):
    return {"time": time, "rate": rate, "sensors": {site: {"acc": STILL, **signals}}}


def test_bad_batches_are_refused_with_their_cause(server):
    for body, cause in [
        ([], "the body"),
        (batch(time=1000 * START), "Unix seconds"),
        (batch(time=12.5), "year 2000"),
        (batch(time=START + 86_401), "clock"),
        (batch(time=float("nan")), "time"),
        (batch(time=True), "time"),
        (batch(rate=5), "rate"),
        (batch(rate=float("nan")), "rate"),
        (batch(site="head"), "unknown site 'head'"),
        (batch(up="+y", forward="-y"), "different axes"),
        (batch(site="left_wrist", up="north"), "up must be"),
        (batch(acc=[]), "no samples"),
        (batch(acc=[[1, 2]]), "sensors.waist.acc.0"),
        (batch(acc=[["1", 2, 3]]), "sensors.waist.acc.0.0"),
        (batch(gyr=STILL * 2), "1 samples of acc but 2 of gyr"),
        (batch(gyro=STILL), "gyro"),
        (batch(acc=STILL * 30_001, rate=100), "30000"),
        (batch(acc=STILL * 6001, rate=10), "600 s"),
        ({**batch(), "sensors": {}}, "sensors"),
    ]:
        answer = server.post(body)
        assert (answer.status_code, cause in answer.json()["detail"]) == (422, True), answer.text
    assert server.post(batch(), "-rf").status_code == 422
    assert server.overview()["subjects"] == []


def test_a_large_body_is_refused_whether_or_not_it_states_its_length(server):
    for content in (b" " * 8_000_001, iter([b" " * 1_000_000] * 9)):
        assert server.http.post("/api/v1/subjects/a/samples", content=content).status_code == 413


def test_missing_samples_are_left_out(server):
    acc = [*STILL, [None, 1, 1], [float("nan"), 1, 1], [0, 0, 0], [1e300, 0, 0], *STILL]
    assert server.send([batch(acc=acc)]) == 2


def test_limbs_are_shown_but_not_classified(server):
    server.send([batch(site="left_wrist", up="+x", acc=[[6.9, 6.9, 0]] * 100)])
    status = server.status()
    assert status["sensors"][0]["tilt_deg"] == pytest.approx(45)
    assert (status["activity"], status["fall_detection"]) == (None, "absent")
    assert len(server.get("signals")["left_wrist"]) == 100
    assert server.get("summary")["steps"] is None


@pytest.mark.parametrize(
    ("body", "detection", "problems", "stale"),
    [
        (batch(START - 5, acc=STILL * 250), "full", [], False),
        (batch(START - 5, 10, acc=STILL * 50), "reduced", [], False),
        (batch(START - 5, site="left_thigh", acc=STILL * 250), "absent", [], False),
        (batch(START - 5, acc=[[0, 1, 0]] * 250), "absent", ["units"], True),
        (batch(START - 3600, acc=STILL * 250), "full", ["late"], True),
    ],
)
def test_the_status_says_how_far_it_can_be_trusted(server, body, detection, problems, stale):
    server.send([body])
    status = server.status()
    assert (status["fall_detection"], status["stale"]) == (detection, stale)
    assert status["sensors"][0]["problems"] == problems
    server.now += 16
    assert (server.status()["fall_detection"], server.status()["stale"]) == ("absent", True)


def test_a_fast_thigh_does_not_hide_a_slow_trunk(server):
    server.send([batch(START - 5, 10, acc=STILL * 50)])
    server.send([batch(START - 5, 50, "left_thigh", acc=STILL * 250)])
    assert server.status()["fall_detection"] == "reduced"


def pushes(worn, platform, period_s=1.0):
    """Messages as the app sends them, with jitter, a gyroscope out of step and other sensors."""
    random = np.random.default_rng(0)
    acc, gyr = worn.acc[:, 0], worn.gyr[:, 0]
    gravity = np.stack([np.convolve(axis, np.ones(25) / 25, "same") for axis in acc.T], axis=1)
    sign = -1 if platform == "ios" else 1
    series = {"accelerometer": sign * (acc - gravity), "gravity": sign * gravity, "gyroscope": gyr}
    if platform == "android":
        series["totalacceleration"] = acc
    time_ns = START * 10**9 + (np.arange(len(acc)) * 2e7 + random.uniform(0, 3e6, len(acc))).astype(
        int
    )
    size = round(period_s * worn.rate)
    for number, first in enumerate(range(0, len(acc), size)):
        payload = [
            {
                "name": name,
                "time": int(time_ns[i]) + 4_000_000 * (name == "gyroscope"),
                "values": dict(zip("zyx", values[i, ::-1].tolist(), strict=True)),
            }
            for name, values in series.items()
            for i in range(first, min(first + size, len(acc)))
        ]
        payload.append({"name": "battery", "time": int(time_ns[first]), "values": {"level": 1}})
        yield {"messageId": number, "sessionId": "s", "deviceId": "d", "payload": payload}


@pytest.mark.parametrize(
    ("platform", "query", "period_s"),
    [("android", "", 0.6), ("ios", "", 2), ("ios", "?up=y&forward=z&signs=ios", 2)],
)
def test_a_phone_on_the_belt_is_a_sensor(server, platform, query, period_s):
    server.send(batches(wearer(FALL), seconds=43, stated=bool(query)), "direct")
    messages = list(pushes(wearer(FALL), platform, period_s))
    messages[6:8] = messages[7], messages[6], messages[6]
    for message in messages:
        server.http.post(
            f"/api/v1/subjects/anna/sensor-logger{query}", json=message
        ).raise_for_status()
    phone, direct = server.get("summary"), server.get("summary", "direct")
    assert phone["falls"] == direct["falls"] == 1
    assert phone["seconds"] == pytest.approx(direct["seconds"], abs=1)


def test_a_slow_phone_shows_as_reduced_however_short_its_pushes(server):
    for step in range(0, 20, 2):
        reading = {"name": "totalacceleration", "values": {"x": 0, "y": 9.8, "z": 0}}
        payload = [{**reading, "time": START * 10**9 + n * 10**8} for n in (step, step + 1)]
        server.http.post("/api/v1/subjects/anna/sensor-logger", json={"payload": payload})
    assert server.status()["fall_detection"] == "reduced"


def test_ios_signs_reverse_the_acceleration_and_nothing_else():
    message = json.dumps(next(pushes(wearer(FALL), "ios"))).encode()
    (block,) = parse_push(message, START, "waist", None, None, "ios")
    np.testing.assert_allclose(block.channel("acc"), wearer(FALL).acc[:50, 0], atol=1e-5)
    assert np.corrcoef(block.channel("gyr").flat, wearer(FALL).gyr[:50, 0].flat)[0, 1] > 0.9


def test_the_phones_user_is_told_what_to_change(server):
    message = next(pushes(wearer(FALL), "ios"))
    readings = message["payload"]
    for payload, query, advice in [
        ([r for r in readings if r["name"] != "gravity"], "", "Accelerometer and Gravity"),
        (readings[::10], "", "5 Hz"),
        (readings, "?up=y", "signs=android"),
        ([{"name": "gravity", "time": 1, "values": [1]}], "", "values x, y, z"),
    ]:
        answer = server.http.post(
            f"/api/v1/subjects/a/sensor-logger{query}", json={"payload": payload}
        )
        assert (answer.status_code, advice in answer.text) == (499, True), answer.text
    test_push = {"payload": [{"name": "test", "time": 0, "values": []}]}
    assert server.http.post("/api/v1/subjects/a/sensor-logger", json=test_push).status_code == 200
