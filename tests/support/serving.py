"""A monitor to test, in this process or its own, a webhook for its alerts, and batches to send."""

import json
import os
import re
import subprocess
import sys
import threading
import time
import warnings
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from zoneinfo import ZoneInfo

import httpx
import pytest

from famcore import DataWarning, simulate

ADMIN = "the-administrator-of-the-tests"
START = 1_774_342_800  # 09:00 UTC on 24 March 2026
DAY = (
    *(("standing", 5), ("walking", 20), ("sitting", 15), ("standing", 8), ("walking", 12)),
    *(("fall", 30), ("standing", 10), ("walking", 10)),
)
FALL = (("standing", 3), ("walking", 10), ("fall", 30))


@cache
def wearer(script=DAY, sites=("waist",), rate=50):
    return simulate.wearer(script, sites, rate)


def batches(worn, start=START, seconds=1.0, *, sites=None, stated=True):
    """The simulation, cut into the bodies of POST .../samples."""
    size = round(seconds * worn.rate)
    return [
        {
            "time": start + first / worn.rate,
            "rate": worn.rate,
            "sensors": {
                sensor.site: {
                    "acc": worn.acc[first : first + size, index].round(3).tolist(),
                    "gyr": worn.gyr[first : first + size, index].round(3).tolist(),
                    **({"up": sensor.up, "forward": sensor.forward} if stated else {}),
                }
                for index, sensor in enumerate(worn.sensors)
                if sites is None or sensor.site in sites
            },
        }
        for first in range(0, len(worn.acc), size)
    ]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def wait_until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return outcome


class Webhook:
    """Takes alerts on loopback. While `down`, it answers with `refusal`; any GET succeeds."""

    def __init__(self):
        self.alerts, self.refusals, self.down, self.refusal = [], 0, False, 503
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                alert = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                if down := hook.down:
                    hook.refusals += 1
                else:
                    hook.alerts.append({**alert, "path": self.path, "at": time.monotonic()})
                self.answer(hook.refusal if down else 200)

            def do_GET(self):
                self.answer(200)

            def answer(self, status):
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/secret-path"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    @property
    def titles(self):
        return [alert["title"] for alert in self.alerts]

    def close(self):
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def webhook():
    hook = Webhook()
    yield hook
    hook.close()


class Api:
    """Requests as the administrator, through `self.http`."""

    def post(self, batch, subject="anna"):
        return self.http.post(f"/api/v1/subjects/{subject}/samples", content=json.dumps(batch))

    def send(self, bodies, subject="anna"):
        return sum(self.post(b, subject).raise_for_status().json()["new_samples"] for b in bodies)

    def get(self, route, subject="anna", **query):
        answer = self.http.get(f"/api/v1/subjects/{subject}/{route}", params=query)
        return answer.raise_for_status().json()

    def overview(self):
        return self.http.get("/api/v1/subjects").raise_for_status().json()

    def status(self, subject="anna"):
        return next(each for each in self.overview()["subjects"] if each["id"] == subject)

    def token(self, role, *subjects, label=""):
        body = {"role": role, "subjects": subjects, "label": label}
        return self.http.post("/api/v1/tokens", json=body).raise_for_status().json()


class InProcess(Api):
    """The monitor on a clock that the test sets."""

    def __init__(self, folder):
        self.path, self.now, self.monitor = folder / "monitor.db", float(START), None

    def start(self, **settings):
        from fastapi.testclient import TestClient

        from famcore._live.server.app import build_app
        from famcore._live.server.monitor import Monitor, Settings

        self.stop()
        settings = Settings(self.path, **{"zone": ZoneInfo("UTC"), **settings})
        self.monitor = Monitor(settings, lambda: self.now)
        self.app = build_app(self.monitor, ADMIN)
        self.http = TestClient(self.app, headers=bearer(ADMIN)).__enter__()
        return self

    def stop(self):
        if self.monitor:
            self.http.__exit__(None, None, None)
            self.monitor.close()
            self.monitor = None

    def send_live(self, bodies, subject="anna", clock_error_s=0):
        """Each batch arrives as it ends."""
        for body in bodies:
            count = len(next(iter(body["sensors"].values()))["acc"])
            self.now = body["time"] + count / body["rate"] - clock_error_s
            self.send([body], subject)

    def wait(self, seconds):
        self.now += seconds
        self.monitor.do_round().result()

    def rows(self, query):
        with self.monitor.database.read() as db:
            return [tuple(row) for row in db.execute(query)]

    def alerts(self, hook):
        """The titles of all alerts, once the outbox is empty."""
        wait_until(lambda: not self.rows("SELECT id FROM outbox"))
        return hook.titles

    def timeline(self, subject="anna"):
        from famcore._live.server import results, subjects

        with self.monitor.database.read() as db:
            return results.timeline(db, subjects.find(db, subject), 0, 2 * START, ZoneInfo("UTC"))


@pytest.fixture
def server(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # as famcore serve does
        running = InProcess(tmp_path).start()
        yield running
        running.stop()


class Process(Api):
    """`famcore serve` itself."""

    def __init__(self, folder, *options, port=0, admin=ADMIN):
        self.log = folder / "serve.log"
        self._known = len(self.log.read_text()) if self.log.exists() else 0
        command = [sys.executable, "-m", "famcore", "serve", "--port", str(port), *options]
        with self.log.open("a") as log:
            environment = {**os.environ, "FAMCORE_TOKEN": admin, "FAMCORE_NOTIFY": ""}
            environment["TMPDIR"] = str(folder)  # a demo that is killed leaves its database
            self.process = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=log, stderr=log
            )
        self.url, self.port = self.printed(r"is at (\S+:(\d+))\n")
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        self.sign_in(admin or "none")

    def printed(self, pattern):
        """Waits for the server to print a match, and returns its groups."""

        def match():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(pattern, self.log.read_text()[self._known :])

        return wait_until(match).groups()

    def sign_in(self, token):
        self.http.headers.update(bearer(token))

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.http.close()


@contextmanager
def served(folder, *options, **keywords):
    process = Process(folder, *options, **keywords)
    try:
        yield process
    finally:
        process.kill()
