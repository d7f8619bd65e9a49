"""Sends damaged batches, phone pushes, token requests and queries to a monitor in this process."""

import json
import tempfile
from contextlib import closing
from pathlib import Path
from random import Random
from typing import Any

from fastapi.testclient import TestClient
from harness import mutate, run

from famcore import InputError, simulate
from famcore._live.server.app import build_app
from famcore._live.server.monitor import Monitor, Settings

NOW = 1_774_342_800
SITES = ("waist", "waist", "chest", "left_thigh", "right_thigh", "left_wrist")
WORN = simulate.wearer([("walking", 10), ("fall", 30), ("standing", 10)])
ODD_VALUES = (
    *(None, True, "", "1", "-y", "\ud800", "a" * 500, [], {}, [[]], [1, 2, 3], [[None] * 3]),
    *(0, -1, 8, 4000, 1e-320, 1e308, -1e308, 3e38, 10**400, float("nan"), float("inf")),
    *(NOW, NOW + 86_400, 946_684_800, NOW * 10**9, "2026-03-24", "0001-01-01", "9999-12-31T23:59"),
)
WORDS = (
    b"null",
    b"NaN",
    b"-Infinity",
    b"1e999",
    b"[" * 300,
    b'{"a":' * 300,
    b"\\ud800",
    b"e-",
    b",",
)


def batch(random: Random) -> dict[str, Any]:
    first = random.randrange(len(WORN.acc))
    part = slice(first, first + random.choice((1, 3, 50, 50, 400, 1500)))
    channels = {"acc": WORN.acc, "gyr": WORN.gyr, "mag": WORN.acc}
    return {
        "time": NOW + first / 50 + random.choice((0, 0, 0, 0.01, -60, -130, 3600)),
        "rate": random.choice((50, 50, 50, 50, 8, 12.5, 333.3, 4000)),
        "sensors": {
            site: {
                "up": random.choice(("+y", "+y", "+y", None, "-x")),
                **{
                    k: v[part, 0].tolist()
                    for k, v in list(channels.items())[: random.randint(1, 3)]
                },
            }
            for site in random.sample(SITES, random.randint(1, 3))
        },
    }


def push(random: Random) -> dict[str, Any]:
    names = ("accelerometer", "gravity", "gyroscope", "totalacceleration", "magnetometer", "light")
    start_ns, period_ns = (NOW + random.randrange(50)) * 10**9, random.choice((1, 10**5, 2 * 10**7))
    payload = [
        {
            "name": name,
            "time": start_ns + i * period_ns,
            "values": dict(zip("xyz", row, strict=True)),
        }
        for name in random.sample(names, random.randint(1, 6))
        for i, row in enumerate(WORN.acc[: random.choice((1, 2, 10, 50)), 0].tolist())
    ]
    return {"messageId": 0, "payload": payload}


def token(random: Random) -> dict[str, Any]:
    return {"role": random.choice(("carer", "device")), "subjects": ["other"], "label": "label"}


def with_odd_value(value: Any, random: Random) -> Any:
    if not isinstance(value, dict | list) or not value or random.random() < 0.1:
        return random.choice(ODD_VALUES)
    copied = value.copy()
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    copied[key] = with_odd_value(value[key], random)
    return copied


def damaged(body: Any, random: Random) -> bytes:
    for _ in range(random.choice((0, 0, 1, 3))):
        body = with_odd_value(body, random)
    text = json.dumps(body).encode()
    return mutate(text, random, WORDS) if random.random() < 0.25 else text


def case(random: Random, _: Path) -> None:
    """A few requests about one subject, whose data must stay readable. Any 500 raises here."""
    home = "/api/v1/subjects/fuzzed"
    kinds = [(f"{home}/samples", batch)] * 5 + [(f"{home}/sensor-logger", push)] * 3
    statuses = set()
    for route, make in random.choices([*kinds, ("/api/v1/tokens", token)], k=6):
        statuses.add(client.post(route, content=damaged(make(random), random)).status_code)
    odd = {key: ascii(random.choice(ODD_VALUES)).strip("'") for key in ("from", "to", "date")}
    for route in ("summary", "day", "signals", *["export.zip"] * (random.random() < 0.1)):
        query = dict(random.sample(list(odd.items()), random.randint(0, 2)))
        statuses.add(client.get(f"{home}/{route}", params=query).status_code)
    client.get("/api/v1/subjects").raise_for_status()
    monitor.do_round().result()
    existed = client.delete(home).status_code == 204
    assert statuses <= {200, 201, 404, 409, 422, 499}, statuses
    if not existed:
        raise InputError("every body was refused")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Monitor(Settings(Path(folder, "fuzz.db")), lambda: NOW)) as monitor,
        TestClient(
            build_app(monitor, "token"), headers={"Authorization": "Bearer token"}
        ) as client,
    ):
        run(case)
