"""Real processes, some of which are killed."""

import multiprocessing
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from famcore._batch import workers
from famcore._batch.cohort import plan, run_cohort
from support.cohorts import cohort_rows, tables_in

DEADLINE_S = 120


def wait_for(condition):
    deadline = time.monotonic() + DEADLINE_S
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def test_a_killed_local_worker_is_replaced(cohort, tmp_path):
    others, killed = set(multiprocessing.active_children()), []

    def kill_once(job, outcome):
        if not killed:
            killed.extend(set(multiprocessing.active_children()) - others)
            killed[0].kill()

    run_cohort(plan(cohort("a", "b"), tmp_path / "out", "adaptive", None, {}), 1, None, kill_once)
    assert killed[0].exitcode not in (None, 0)
    assert [row["duration_s"] for row in cohort_rows(tmp_path / "out")] == ["100", "101"]


def test_a_cluster_that_loses_a_worker_gives_the_same_files(cli, cohort, tmp_path):
    distributed = pytest.importorskip("distributed")
    manifest = cohort(*"abcd")
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(
                n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True
            )
        )
        address, processes = cluster.scheduler_address, []
        for name in ("doomed", "spared"):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
            command += ["--name", name, "--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard"]
            processes.append(stack.enter_context(subprocess.Popen(command, cwd=tmp_path)))
            stack.callback(processes[-1].kill)
        wait_for(lambda: len(cluster.scheduler.workers) == 2)
        (doomed,) = (w for w in cluster.scheduler.workers.values() if w.name == "doomed")

        def kill_at_work():
            wait_for(lambda: doomed.processing and list((tmp_path / "far").glob("?")))
            processes[0].kill()

        killing = stack.enter_context(ThreadPoolExecutor(1)).submit(kill_at_work)
        result = cli("batch", manifest, "--out", tmp_path / "far", "--scheduler", address)
        killing.result()
        assert [worker.name for worker in cluster.scheduler.workers.values()] == ["spared"]
    assert (result.status, "0 failed" in result.out) == (0, True)
    assert cli("batch", manifest, "--out", tmp_path / "near", "--workers", 1).status == 0
    assert tables_in(tmp_path / "far") == tables_in(tmp_path / "near")
    assert len(list((tmp_path / "far").iterdir())) == 5


def test_an_absent_scheduler_is_a_clear_error(cli, cohort, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as unanswering:
        unanswering.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswering.getsockname()[1]}"
        result = cli("batch", cohort("a"), "--out", tmp_path / "out", "--scheduler", address)
    assert (result.status, "cannot reach a Dask scheduler" in result.err) == (2, True)
