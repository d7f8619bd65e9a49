"""One SQLite file, with one writing thread and any number of readers."""

import asyncio
import queue
import sqlite3
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from famcore._errors import InputError
from famcore._live.server.schema import migrate

Db: TypeAlias = sqlite3.Connection
T = TypeVar("T")
_Job: TypeAlias = tuple[Callable[[Db], Any], Future[Any]]

_JOBS_PER_COMMIT = 32


class Database:
    """Runs each job whole or not at all. Jobs that queue up share one commit, and so one fsync."""

    def __init__(self, path: Path) -> None:
        self.rollbacks = 0
        """Counts undone writes, so that whoever caches what they wrote can drop the cache."""
        self.failing = False
        """Whether the last write failed, as on a full disk."""
        self._path = path
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._readers: queue.SimpleQueue[Db] = queue.SimpleQueue()
        self._scrub_wanted = False
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.touch(mode=0o600)
        with ExitStack() as opened:
            try:
                opened.enter_context(_sole_use(path))
                self._db = opened.enter_context(closing(self._connect()))
                migrate(self._db, str(path))
                # fullfsync makes macOS flush the drive's cache, as fsync does elsewhere.
                self._db.executescript(
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
                    "PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;"
                    "PRAGMA busy_timeout = 250; PRAGMA cache_size = -32000;"
                    "PRAGMA temp_store = MEMORY"
                )
            except sqlite3.Error as error:
                raise InputError(f"cannot use {path} as the database: {error}") from None
            self._opened = opened.pop_all()
        self._writer = threading.Thread(target=self._write_jobs, name="writer", daemon=True)
        self._writer.start()

    def submit(self, job: Callable[[Db], T]) -> Future[T]:
        """The future resolves once the job's writes are on disk."""
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()
        self._jobs.put((job, future))
        return future

    async def write(self, job: Callable[[Db], T]) -> T:
        return await asyncio.wrap_future(self.submit(job))

    @contextmanager
    def read(self) -> Iterator[Db]:
        """A connection that sees one consistent state, and never waits for the writer."""
        try:
            db = self._readers.get_nowait()
        except queue.Empty:
            db = self._connect()
            db.execute("PRAGMA query_only = ON")
        db.execute("BEGIN")
        try:
            yield db
        finally:
            db.rollback()
            self._readers.put(db)

    def scrub(self) -> None:
        """From a job: empty the write-ahead log after the commit, as it holds what was deleted."""
        self._scrub_wanted = True

    def close(self) -> None:
        self._jobs.put(None)
        self._writer.join()
        while not self._readers.empty():
            self._readers.get().close()
        self._opened.close()

    def _connect(self) -> Db:
        db = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
        db.row_factory = sqlite3.Row
        return db

    def _write_jobs(self) -> None:
        while True:
            group = [self._jobs.get()]
            while len(group) < _JOBS_PER_COMMIT and not self._jobs.empty():
                group.append(self._jobs.get())
            self._commit([job for job in group if job])
            if None in group:
                return

    def _commit(self, group: list[_Job]) -> None:
        changes = self._db.total_changes
        try:
            self._db.execute("BEGIN IMMEDIATE")
            outcomes = [self._attempt(job) for job, _ in group]
            self._db.execute("COMMIT")
        except Exception as error:
            self.rollbacks += 1
            with suppress(sqlite3.Error):
                self._db.rollback()
            outcomes = [error] * len(group)
        failed = any(isinstance(outcome, sqlite3.Error) for outcome in outcomes)
        if failed or self._db.total_changes != changes:
            self.failing = failed
        if self._scrub_wanted:  # stays wanted while a reader holds the log
            with suppress(sqlite3.Error):
                (busy, *_) = self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
                self._scrub_wanted = bool(busy)
        for (_, future), outcome in zip(group, outcomes, strict=True):
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)

    def _attempt(self, job: Callable[[Db], object]) -> object:
        changes = self._db.total_changes
        self._db.execute("SAVEPOINT job")
        try:
            outcome = job(self._db)
        except Exception as error:
            self.rollbacks += self._db.total_changes != changes
            if not self._db.in_transaction:  # a full disk undoes the whole group
                raise
            self._db.execute("ROLLBACK TO job")
            outcome = error
        self._db.execute("RELEASE job")
        return outcome


@contextmanager
def _sole_use(path: Path) -> Iterator[None]:
    """Two servers on one file would send each alert twice. The lock dies with the process."""
    with closing(sqlite3.connect(f"{path.resolve()}-lock", 0, check_same_thread=False)) as lock:
        lock.isolation_level = None
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise InputError(f"another famcore serve is using {path}; stop it first") from None
        yield
