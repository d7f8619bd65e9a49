"""The running monitor, without HTTP: takes in samples, does its rounds and sends alerts."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import tzinfo
from itertools import groupby
from pathlib import Path
from typing import TypeVar

from famcore._live.server import falls, presence, samples, subjects, watchman
from famcore._live.server.blocks import Block
from famcore._live.server.classifier import Classifier
from famcore._live.server.couriers import Courier, open_channels
from famcore._live.server.database import Database, Db
from famcore._live.server.history import DAY_S
from famcore._live.server.outbox import Outbox
from famcore._sensors import TRACKED_SITES

T = TypeVar("T")

_log = logging.getLogger("famcore.serve")
_ROUND_S = 1.0


@dataclass(frozen=True)
class Settings:
    database: Path
    notify: Sequence[str] = ()
    keep_days: float = 7
    silence_s: float = 120
    zone: tzinfo | None = None
    """None stands for the machine's."""


class Monitor:
    def __init__(self, settings: Settings, clock: Callable[[], float] = time.time) -> None:
        channels = open_channels(settings.notify)
        self.settings = settings
        self.clock = clock
        self.database = Database(settings.database)
        self.outbox = Outbox([channel.digest for channel in channels], settings.zone)
        self.couriers = [Courier(channel, self.database, self.outbox) for channel in channels]
        self._classifiers: dict[int, Classifier] = {}
        self._rollbacks = 0
        self._started_at = self._stored_at = clock()
        self._storage_alerted = False
        self._stopping = threading.Event()
        self._rounds = threading.Thread(target=self._do_rounds, name="rounds", daemon=True)
        self._rounds.start()

    def receive(self, name: str, blocks: list[Block], *, create: bool) -> Future[int]:
        """Resolves to the number of new samples, once they and all they cause are on disk."""
        return self._submit(lambda db: self._take_in(db, name, blocks, create))

    def note_clash(self, name: str) -> Future[object]:
        query = "UPDATE subjects SET clash_at = ? WHERE name = ?"
        return self._submit(lambda db: db.execute(query, (self.clock(), name)).rowcount)

    def send_test_alert(self) -> Future[None]:
        return self._submit(lambda db: self.outbox.test(db, self.clock()))

    def do_round(self) -> Future[None]:
        future = self._submit(self._do_round)
        future.add_done_callback(self._watch_storage)
        return future

    def erase(self, name: str) -> None:
        with self.database.read() as db:
            subject = subjects.find(db, name)

        def erase_some(db: Db) -> bool:
            self._classifiers.pop(subject, None)
            if gone := subjects.erase_some(db, subject):
                self.database.scrub()
            return gone

        while not self.database.submit(erase_some).result():
            pass

    def close(self) -> None:
        self._stopping.set()
        self._rounds.join()
        for courier in self.couriers:
            courier.stop()
        self.database.close()

    def _submit(self, job: Callable[[Db], T]) -> Future[T]:
        future = self.database.submit(job)
        future.add_done_callback(self._wake_couriers)
        return future

    def _wake_couriers(self, _: object) -> None:
        """Runs after the commit. If a race loses the wake-up, the next round repeats it."""
        if self.outbox.raised:
            self.outbox.raised = False
            for courier in self.couriers:
                courier.wake()

    def _take_in(self, db: Db, name: str, blocks: list[Block], create: bool) -> int:
        now = self.clock()
        subject = subjects.find_or_create(db, name) if create else subjects.find(db, name)
        fresh = samples.add(db, subject, blocks, now) if blocks else []
        is_present = {
            site: presence.note_samples(db, subject, site, list(group), now)
            for site, group in groupby(fresh, key=lambda block: block.site)
        }
        if tracked := [block for block in fresh if block.site in TRACKED_SITES]:
            start, end = min(b.start for b in tracked), max(b.end for b in tracked)
            watch = falls.Watch(subject, start, now, self.outbox)
            classifier = self._classifier(subject)
            stream = classifier.revise(db, start, end, watch)
            if stream and any(is_present[block.site] for block in tracked):
                presence.note_activity(db, subject, stream)
                classifier.keep_mountings(db, stream)
        return sum(len(block.time) for block in fresh)

    def _classifier(self, subject: int) -> Classifier:
        if self._rollbacks != self.database.rollbacks:  # checkpoints may have seen undone samples
            self._classifiers, self._rollbacks = {}, self.database.rollbacks
        if subject not in self._classifiers:
            self._classifiers[subject] = Classifier(subject)
        return self._classifiers[subject]

    def _do_rounds(self) -> None:
        while not self._stopping.wait(_ROUND_S):
            if error := self.do_round().exception():
                _log.error("cannot write to the database: %s", error)

    def _watch_storage(self, _: object) -> None:
        """Alerts once for each failure that lasts. Runs after a round, committed or not."""
        now = self.clock()
        if not self.database.failing:
            self._stored_at, self._storage_alerted = now, False
        elif now - self._stored_at > presence.STALE_S and not self._storage_alerted:
            self._storage_alerted = True
            _log.error("the database cannot be written, so falls go unnoticed; is its disk full?")
            for courier in self.couriers:
                courier.carry(self.outbox.storage_failing(self._stored_at))

    def _do_round(self, db: Db) -> None:
        now, settings = self.clock(), self.settings
        watchman.alert_unresolved_falls(db, self.outbox, self._started_at, now)
        watchman.alert_silent_sensors(db, self.outbox, settings.silence_s, self._started_at, now)
        self.outbox.drop_delivered(db)
        samples.expire(db, now - settings.keep_days * DAY_S)
