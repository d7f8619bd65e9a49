"""Whole recordings and cohorts. BENCHMARK_SCALE=0.1 shortens them for a quick try."""

import json
import os
import shutil
import subprocess
import sys
import time

import pyarrow
import pyarrow.csv
import pytest
from long_recordings import RATE_HZ, write_csv, write_cwa_files

import famcore

SCALE = float(os.environ.get("BENCHMARK_SCALE", "1"))
FAMCORE = [sys.executable, "-m", "famcore"]
# A child's peak counts its parent's memory at the fork, so a small process starts the command.
WITH_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak * (1 if sys.platform == "darwin" else 1024), file=sys.stderr)
"""


@pytest.fixture
def folder(tmp_path):
    yield tmp_path
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("kind", ["csv", "cwa"])
def test_a_week_fits_in_memory(report, folder, kind):
    pytest.importorskip("resource")
    days = 7 * SCALE
    if kind == "csv":
        files = [write_csv(folder, days)]
    else:
        files = [f"{site}={path}" for site, path in write_cwa_files(folder, days).items()]
    command = [*FAMCORE, "analyze", *files, "--json", "--out", folder / "out"]
    result = subprocess.run(
        [sys.executable, "-c", WITH_PEAK, *command],
        capture_output=True,
        check=True,
        env=os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"},
    )
    peak_mb = int(result.stderr.split()[-1]) / 1e6
    report(f"analyze --out, {days:g} days of {kind}: {peak_mb:.0f} MB at most (target 400)")
    summary = json.loads(result.stdout)
    assert summary["duration_s"] == pytest.approx(3600 * round(24 * days), abs=1)
    assert summary["seconds"]["not_worn"] == summary["seconds"]["no_data"] == 0
    assert b"Analysing" in result.stderr
    assert peak_mb < 400


def test_time_is_linear(report, folder):
    def cpu_s_a_day(days, rounds):
        files, times_s = write_cwa_files(folder, days), []
        for _ in range(rounds):
            started = time.process_time()
            analysed_s = famcore.analyze(files).summary()["duration_s"]
            times_s.append(time.process_time() - started)
        return min(times_s) / analysed_s * 86_400

    short_s, long_s = cpu_s_a_day(SCALE, 3), cpu_s_a_day(10 * SCALE, 2)
    report(
        f"analyze, a day of two .cwa files: {short_s:.2f} s alone, {long_s:.2f} s as one of ten, "
        f"{long_s / short_s:.2f} times as long (target 1.5 at most)"
    )
    assert long_s < 1.5 * short_s


def test_a_table_beside_reading_it(compare, folder):
    path = write_csv(folder, SCALE)
    rows = RATE_HZ * 3600 * round(24 * SCALE)

    def read_twice():
        for _ in range(2):
            assert sum(batch.num_rows for batch in pyarrow.csv.open_csv(path)) == rows

    name = "analyze a CSV, beside two bare PyArrow passes"
    ours = lambda: famcore.analyze(path)  # noqa: E731
    assert compare(name, ours, read_twice, at_least=0.5, items=rows, rounds=3) >= 0.5


def test_two_workers(report, folder):
    subjects = round(40 * SCALE)
    files = write_cwa_files(folder, 1)
    rows = [f"{n},{site},{path.name}" for n in range(subjects) for site, path in files.items()]
    (folder / "manifest.csv").write_text("\n".join(["subject,site,file", *rows]))

    def elapsed_s(workers):
        shutil.rmtree(folder / "out", ignore_errors=True)
        command = [*FAMCORE, "batch", folder / "manifest.csv", "--out", folder / "out"]
        started = time.perf_counter()
        subprocess.run([*command, "--workers", str(workers)], check=True, capture_output=True)
        return time.perf_counter() - started

    # In turns, and the best of each, as in every other comparison.
    one_s, two_s = map(min, zip(*[(elapsed_s(1), elapsed_s(2)) for _ in range(2)], strict=True))
    report(
        f"batch, {subjects} subjects of a day: {one_s:.0f} s on one worker, {two_s:.0f} s on two, "
        f"{one_s / two_s:.2f} times as fast (target 1.7)"
    )
    assert one_s / two_s >= 1.7
