"""Runs jobs on local processes or on a Dask cluster, and gives each outcome as it comes."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeAlias

from famcore._batch.job import Job, Outcome, run_job
from famcore._errors import InputError, warn
from famcore._extras import require_extra

Outcomes: TypeAlias = Generator[tuple[Job, Outcome], None, None]

_DIED = Outcome(error="the workers that tried it died; they may have run out of memory")
_ATTEMPTS = 2
_CONNECT_TIMEOUT_S = 15


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_locally(jobs: Sequence[Job], workers: int) -> Outcomes:
    """Each worker is a pool of its own, so that one that dies takes no other subject with it."""
    waiting = deque((job, 1) for job in jobs)
    idle = [_new_worker() for _ in range(min(workers, len(jobs)))]
    running: dict[Future[Outcome], tuple[ProcessPoolExecutor, Job, int]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                worker, (job, attempt) = idle.pop(), waiting.popleft()
                running[_submit(worker, job)] = worker, job, attempt
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, job, attempt = running.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool)
                idle.append(_new_worker() if died else worker)
                if died and attempt < _ATTEMPTS:
                    waiting.append((job, attempt + 1))
                else:
                    yield job, _DIED if died else future.result()
    finally:
        for worker in (*idle, *(worker for worker, *_ in running.values())):
            worker.shutdown(wait=False)


def _submit(worker: ProcessPoolExecutor, job: Job) -> Future[Outcome]:
    try:
        return worker.submit(run_job, job)
    except BrokenProcessPool as error:  # it died while idle
        future: Future[Outcome] = Future()
        future.set_exception(error)
        return future


def _new_worker() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker)


def _prepare_worker() -> None:
    import pyarrow

    pyarrow.set_cpu_count(1)  # the other cores have workers of their own
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def run_on_cluster(jobs: Sequence[Job], address: str) -> Outcomes:
    """The scheduler gives the subjects of a lost worker to the others."""
    require_extra("cluster", "--scheduler")
    import distributed

    dask: Any = distributed  # most of it has no annotations
    try:
        client = dask.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; waiting for one")
        futures = {client.submit(run_job, job, pure=False): job for job in jobs}
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except dask.KilledWorker:
                outcome = _DIED
            except Exception as error:
                outcome = Outcome(error=f"the cluster failed: {type(error).__name__}: {error}")
            job = futures[future]
            if not (outcome.error or _appeared(job)):
                outcome = Outcome(error=f"the workers do not share the folder {job.folder.parent}")
            yield job, outcome


def _appeared(job: Job) -> bool:
    # Listing the parent refreshes what a network file system remembers of it.
    return job.folder in job.folder.parent.iterdir()
