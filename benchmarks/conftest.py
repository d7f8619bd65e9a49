"""Runs famcore and a peer side by side, and reports each ratio beside its target."""

import os
import time
from pathlib import Path

import pytest

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

FIGURES = []


@pytest.fixture(scope="session")
def recordings():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real recordings in ../shared/data are absent")
    return folder


@pytest.fixture
def report():
    """Adds one line to the closing table."""
    return FIGURES.append


@pytest.fixture
def compare(benchmark, report):
    """Times two callables in turns, so that a busy moment slows both. The best round counts."""

    def run(name, ours, peer, *, at_least, items=1, rounds=9):
        peer_times_s = []

        def time_peer():
            started = time.perf_counter()
            peer()
            peer_times_s.append(time.perf_counter() - started)

        benchmark.pedantic(ours, setup=time_peer, rounds=rounds)
        ours_s, peer_s = benchmark.stats.stats.min, min(peer_times_s)
        ratio = peer_s / ours_s
        benchmark.extra_info.update(peer_s=peer_s, ratio=ratio, at_least=at_least)
        report(
            f"{name}: {1e9 * ours_s / items:,.1f} ns against {1e9 * peer_s / items:,.1f} ns, "
            f"{ratio:.2f} times as fast (target {at_least}){'' if ratio >= at_least else ' SHORT'}"
        )
        return ratio

    return run


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for line in FIGURES:
        terminalreporter.line(line)
