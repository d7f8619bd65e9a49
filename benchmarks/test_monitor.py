"""200 wearers of three 50 Hz sensors send once a second for a minute, and each of them falls."""

import asyncio
import json
import os
import time
from contextlib import closing

import numpy as np

import famcore
from support.serving import Webhook, batches, served, wait_until, wearer

WEARERS = 200
SECONDS = 60
SITES = ("waist", "left_thigh", "right_thigh")


def second_of_confirmation(worn):
    tracker = famcore.Tracker(worn.rate, worn.sensors)
    for second, part in enumerate(np.split(np.arange(len(worn.acc)), SECONDS)):
        if "confirmed" in tracker.update_many(worn.acc[part], worn.gyr[part]).falls["stage"]:
            return second
    raise AssertionError("the simulated fall is never confirmed")


async def wear(port, name, token, bodies, started):
    """Plain HTTP on a connection of its own, so that the senders leave the server a core.

    Returns how long after it was due each batch was acknowledged, and the samples stored.
    """
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    head = f"POST /api/v1/subjects/{name}/samples HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    head += f"Authorization: Bearer {token}\r\nContent-Length: %d\r\n\r\n"
    waits_s, stored = [], 0
    for second, body in enumerate(bodies):
        await asyncio.sleep(started + second - time.monotonic())
        writer.write(head.encode() % len(body) + body)
        answer = await reader.readuntil(b"}")
        assert answer.startswith(b"HTTP/1.1 200"), answer
        waits_s.append(time.monotonic() - started - second)
        stored += json.loads(answer.partition(b"\r\n\r\n")[2])["new_samples"]
    writer.close()
    return waits_s, stored


def test_200_wearers(tmp_path, report):
    scripts = [(("walking", 10 + 2 * n), ("fall", SECONDS - 10 - 2 * n)) for n in range(10)]
    kinds = [wearer(script, SITES) for script in scripts]
    confirmed_s = list(map(second_of_confirmation, kinds))
    names = [f"wearer-{number}" for number in range(WEARERS)]
    with closing(Webhook()) as hook, served(tmp_path, "--notify", hook.url) as server:
        tokens = [server.token("device", name)["token"] for name in names]
        now = int(time.time())
        bodies = [[json.dumps(body).encode() for body in batches(worn, now)] for worn in kinds]
        starts = time.monotonic() + 1 + np.arange(WEARERS) / WEARERS

        async def wear_all():
            senders = zip(names, tokens, bodies * (WEARERS // len(kinds)), starts, strict=True)
            return await asyncio.gather(*(wear(server.port, *sender) for sender in senders))

        waits_s, stored = zip(*asyncio.run(wear_all()), strict=True)
        wait_until(lambda: len(hook.alerts) >= WEARERS)
        summaries = [server.get("summary", name) for name in names]
        before = os.times()
    cpu_s = sum(os.times()[2:4]) - sum(before[2:4])  # the server's, counted once it has ended

    assert set(stored) == {SECONDS * 50 * len(SITES)}
    assert {(s["duration_s"], s["seconds"]["no_data"], s["falls"]) for s in summaries} == {
        (60, 0, 1)
    }
    assert sorted(hook.titles) == sorted(f"Fall confirmed: {name}" for name in names)
    alerted = {alert["title"].split()[-1]: alert["at"] for alert in hook.alerts}
    delays_s = [
        alerted[name] - starts[number] - confirmed_s[number % len(kinds)]
        for number, name in enumerate(names)
    ]
    report(
        f"Monitor, {WEARERS} wearers: nothing lost; alerts {1e3 * np.median(delays_s):.0f} ms "
        f"after the fall's batch was due, at worst {1e3 * max(delays_s):.0f} ms (target 2,000)"
        "; batches on disk in "
        f"{1e3 * np.median(waits_s):.1f} ms, at worst {1e3 * np.max(waits_s):.0f} ms; "
        f"{cpu_s / SECONDS:.0%} of one core"
    )
    assert max(delays_s) <= 2
