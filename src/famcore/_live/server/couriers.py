"""Delivers the outbox through Apprise: a thread for each channel, so that none holds up another."""

import hashlib
import logging
import re
import threading
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from famcore._errors import InputError
from famcore._live.server.database import Database
from famcore._live.server.outbox import Alert, Outbox

_log = logging.getLogger("famcore.serve")
_ANSWER_S = 10.0
_FIRST_RETRY_S = 0.5
_LONGEST_RETRY_S = 30.0
_URGENCY = {"fall": "failure", "storage": "failure", "silence": "warning", "test": "info"}


class Channel:
    """One --notify URL."""

    def __init__(self, url: str, number: int) -> None:
        import apprise  # slow to load, and not needed when nothing is to be sent

        logging.getLogger("apprise").disabled = True  # its messages quote URLs
        self.digest = hashlib.sha256(url.encode()).hexdigest()
        self._apprise = apprise.Apprise()
        if not self._apprise.add(url):
            self._apprise.add(_as_webhook(url))
        if len(self._apprise) != 1:
            raise InputError(
                f"--notify number {number} is not one URL that Apprise knows, such as "
                "https://HOST/PATH, mailtos://USER:PASSWORD@HOST or ntfys://TOPIC"
            )
        plugin = self._apprise[0]
        # A slow gateway that is given up on delivers all the same, and so again at every retry.
        plugin.socket_read_timeout = max(plugin.socket_read_timeout, _ANSWER_S)
        service = str(plugin.service_name)
        if service == "JSON":  # a redirect turns the POST into a GET, which succeeds with no alert
            plugin.redirects = False
        self.name = f"{'Webhook' if service == 'JSON' else service} (channel {number})"

    def send(self, alert: Alert) -> bool:
        return bool(self._apprise.notify(alert.body, alert.title, _URGENCY[alert.kind], "text"))


def _as_webhook(url: str) -> str:
    """Apprise calls it json:// or jsons://, and passes on only parameters that start with -."""
    address, mark, query = url.partition("?")
    return re.sub("^http", "json", address) + mark + re.sub("(^|&)(?=[^&])", r"\1-", query)


def open_channels(urls: Sequence[str]) -> list[Channel]:
    return [Channel(url, number) for number, url in enumerate(dict.fromkeys(urls), 1)]


class Courier:
    def __init__(self, channel: Channel, database: Database, outbox: Outbox) -> None:
        self._channel, self._database, self._outbox = channel, database, outbox
        self._failing_since: float | None = None
        self._sent: set[int] = set()
        """Delivered, but not yet marked on disk. Waiting for a busy writer would delay the next."""
        self._unstored: Alert | None = None
        self._woken = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name=channel.name, daemon=True)
        self._thread.start()

    def status(self) -> dict[str, Any]:
        return {"name": self._channel.name, "failing_since": self._failing_since}

    def wake(self) -> None:
        self._woken.set()

    def carry(self, alert: Alert) -> None:
        """Deliver an alert that the outbox cannot hold, because the database is failing."""
        self._unstored = alert
        self.wake()

    def stop(self) -> None:
        self._stopping = True
        self.wake()
        self._thread.join(10)

    def _run(self) -> None:
        retry_s = _FIRST_RETRY_S
        while not self._stopping:
            self._woken.clear()
            try:
                delivered = self._deliver_all()
            except Exception as error:  # its text might quote the URL
                _log.error("%s met %s", self._channel.name, type(error).__name__)
                delivered = False
            if delivered:
                self._failing_since, retry_s = None, _FIRST_RETRY_S
                self._woken.wait()
            else:
                self._note_failure()
                self._woken.wait(retry_s)
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S)

    def _deliver_all(self) -> bool:
        """Try every waiting alert once, so that one that is refused does not block the others."""
        tried: set[int] = set()
        if self._unstored and self._channel.send(self._unstored):
            self._unstored = None
        all_delivered = self._unstored is None
        while not self._stopping:
            with self._database.read() as db:
                waiting = self._outbox.waiting(db, self._channel.digest)
            self._sent &= waiting.keys()
            tried |= self._sent
            number = next((number for number in waiting if number not in tried), None)
            if number is None:
                break
            tried.add(number)
            if self._channel.send(waiting[number]):
                self._sent.add(number)
                self._database.submit(
                    partial(self._outbox.mark_delivered, alert=number, channel=self._channel.digest)
                )
            else:
                all_delivered = False
                self._note_failure()
        return all_delivered

    def _note_failure(self) -> None:
        if self._failing_since is None:
            self._failing_since = time.time()
            _log.warning("%s cannot deliver alerts; trying again until it can", self._channel.name)
