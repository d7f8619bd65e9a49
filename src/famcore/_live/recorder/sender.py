"""Sends the backlog to a server, oldest first, and never holds up the recording."""

import os
import re
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from famcore._errors import InputError, warn
from famcore._live.devices.device import printable
from famcore._live.recorder.backlog import Backlog, Batch, Request
from famcore._live.server.limits import check_subject_id

RETRY_S = 1.0
PARTING_S = 10.0
"""At the end, how long to keep trying a server that takes nothing."""
_MOST_RETRY_S = 60.0
_TIMEOUT_S = 30.0
# A batch whose answer comes later than this at the end is sent again, which does no harm.
_LAST_ANSWER_S = 3.0
_TOKEN_VARIABLE = "FAMCORE_TOKEN"
_LOOPBACK = ("127.0.0.1", "::1", "localhost")
# The server has judged the batch itself, so sending it again cannot help.
_FINAL_REFUSALS = (400, 409, 413, 422)


def _check_url(url: str) -> str:
    """The address is shown and stored, so it may hold no secret."""
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        httpx.URL(url)
    except (ValueError, httpx.InvalidURL):
        sound = False
    if not sound or re.search(r"[@?#\s]", url):
        raise InputError(
            "--send takes the server's address alone, such as https://monitor.example:8750; "
            f"the token goes in {_TOKEN_VARIABLE}"
        )
    if parts.scheme == "http" and parts.hostname not in _LOOPBACK:
        warn("the token and the samples will cross the network unencrypted; use https")
    return url.rstrip("/")


def _read_token() -> str:
    token = os.environ.get(_TOKEN_VARIABLE, "").strip()
    if not re.fullmatch(r"[!-~]+", token):
        raise InputError(f"--send needs the device's token in the variable {_TOKEN_VARIABLE}")
    return token


class Sender:
    def __init__(self, folder: Path, url: str, subject: str | None) -> None:
        if subject is not None:
            check_subject_id(subject)
        self.url, self._token = _check_url(url), _read_token()
        self.status = "connecting"
        self.backlog = Backlog(folder, self.url, subject)
        self._refusals, self._last_refusal = 0, ""
        self._alone_until_id = 0
        self._progress_s = time.monotonic()
        self._added, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="sender", daemon=True)
        self._thread.start()

    def add(self, batch: Batch) -> None:
        self.backlog.add(batch)
        self._added.set()

    def wait_until_sent(self, stop: threading.Event, patience_s: float) -> Iterator[str]:
        """Yields each new status. Gives up if the server takes nothing for patience_s."""
        began_s, status = time.monotonic(), self.status
        while self.backlog.waiting():
            if status != self.status:
                yield (status := self.status)
            if stop.wait(0.05) or time.monotonic() - max(began_s, self._progress_s) > patience_s:
                return

    def close(self) -> None:
        self._closing.set()
        self._added.set()
        self._thread.join(_LAST_ANSWER_S)
        if self._refusals:
            warn(
                f"the server refused batches ({self._refusals:,}), last with: {self._last_refusal}"
            )
        if self.backlog.waiting():
            warn(
                f"unsent samples wait in {self.backlog.path} ({self.status}); "
                "run famcore record with the same --out and --send to send them"
            )
        self.backlog.close()

    def _run(self) -> None:
        # A proxy in the environment is for the outside world.
        outside = urlsplit(self.url).hostname not in _LOOPBACK
        headers = {"Authorization": f"Bearer {self._token}"}
        while not self._closing.is_set():
            try:
                with httpx.Client(headers=headers, timeout=_TIMEOUT_S, trust_env=outside) as client:
                    while not self._closing.is_set():
                        self._added.clear()
                        if request := self.backlog.oldest(self._alone_until_id):
                            self._closing.wait(self._send(client, request))
                        else:
                            self._added.wait(RETRY_S)
            except Exception as error:  # if this thread died, falls would go unreported in silence
                self.status = self._plain(f"not sending: {str(error) or type(error).__name__}")
                self._closing.wait(RETRY_S)

    def _send(self, client: httpx.Client, request: Request) -> float:
        """Returns how long to wait before the next request."""
        route = f"{self.url}/api/v1/subjects/{request.subject}/samples"
        response = client.post(route, json=request.batch)
        if response.status_code == httpx.codes.OK:
            self.status = "sending"
        elif response.status_code not in _FINAL_REFUSALS:
            self.status = f"not sending: {self._reason(response)}"
            wait = response.headers.get("Retry-After", "")
            return min(float(wait), _MOST_RETRY_S) if re.fullmatch(r"[1-9]\d*", wait) else RETRY_S
        elif len(request.ids) > 1:
            self._alone_until_id = request.ids[-1]  # the fault may be in only one of them
            return 0
        else:
            self._refusals, self._last_refusal = self._refusals + 1, self._reason(response)
            self.status = f"refused: {self._last_refusal}"
        self.backlog.remove(request.ids)
        self._progress_s = time.monotonic()
        return 0

    def _reason(self, response: httpx.Response) -> str:
        try:
            detail = response.json()["detail"]
        except (ValueError, LookupError, TypeError):
            detail = response.reason_phrase
        mendable = response.status_code in (401, 403, 404)
        hint = f"; check {_TOKEN_VARIABLE}, --subject and --send" if mendable else ""
        return self._plain(f"{response.status_code} {detail}") + hint

    def _plain(self, text: str) -> str:
        return printable(text.replace(self._token, "***")[:200])
