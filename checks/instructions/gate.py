"""Counts the instructions of the hot paths, and fails if one is over 10% above its baseline."""

import argparse
import json
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from workloads import write_inputs

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BASELINES = (HERE / "baselines.json").relative_to(ROOT)
TOLERANCE = 0.10

Counts = dict[str, float]


def compiler() -> list[str]:
    """The one that setup.py uses."""
    return shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))


def toolchain() -> str:
    """Not Cython's or NumPy's version: a slowdown that an upgrade brings should be seen."""
    macros = subprocess.check_output([*compiler(), "-dM", "-E", "-"], input="", text=True)
    defined = dict(re.findall(r"#define (\w+) (.*)", macros))
    name = "clang" if "__clang__" in defined else "gcc"
    version = defined.get("__clang_major__") or defined["__GNUC__"]
    vectors = " with AVX2" if "avx2" in Path("/proc/cpuinfo").read_text().split() else ""
    python = ".".join(platform.python_version_tuple()[:2])
    if "--enable-optimizations" in sysconfig.get_config_var("CONFIG_ARGS"):
        python += " with PGO"
    return f"{name} {version}, CPython {python}, {platform.machine()}{vectors}"


def count_instructions(prefix: str) -> Counts:
    """Instructions a frame, for each workload whose name starts so."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_inputs(folder)
        build = [*compiler(), "-shared", "-fPIC", HERE / "switch.c", "-o", folder / "switch.so"]
        subprocess.run(build, check=True)
        callgrind = ["valgrind", "--quiet", "--tool=callgrind", "--instr-atstart=no"]
        callgrind.append(f"--callgrind-out-file={folder}/counts")
        subprocess.run(
            [*callgrind, sys.executable, HERE / "counted.py", folder, prefix],
            env=os.environ | {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"},
            check=True,
        )
        dumps = sorted(folder.glob("counts.*"), key=lambda path: int(path.suffix[1:]))
        return dict(_read_dump(path.read_text()) for path in dumps)


def _read_dump(text: str) -> tuple[str, float]:
    [(frames, name)] = re.findall(r"^desc: Trigger: Client Request: (\d+) (.*)", text, re.M)
    [total] = re.findall(r"^totals: (\d+)", text, re.M)
    return name, round(int(total) / int(frames), 1)


def _git(*arguments: str | Path) -> str:
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()


def count_at_last_recording(prefix: str) -> Counts:
    """Builds the commit that last recorded a baseline, and counts it with this toolchain."""
    if not (ROOT / ".git").exists() or _git("rev-parse", "--is-shallow-repository") == "true":
        sys.exit(
            f"There is no baseline for {toolchain()}, and no git history to measure one from. "
            "Use a full clone, or record one with `make baseline`."
        )
    commit = _git("log", "-1", "--format=%h", "--", BASELINES)
    print(f"No baseline for this toolchain, so measuring one from commit {commit}.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        then = Path(scratch)
        _git("archive", "--output", then / "tree.tar", commit)
        record = [BASELINES.with_name("gate.py"), "--record", "--only", prefix]
        for command in (
            ["tar", "-xf", "tree.tar"],
            [sys.executable, "setup.py", "--quiet", "build_ext", "--build-lib=src"],
            [sys.executable, *record],
        ):
            environment = os.environ | {"PYTHONPATH": str(then / "src")}
            subprocess.run(command, cwd=then, env=environment, stdout=subprocess.PIPE, check=True)
        return json.loads((then / BASELINES).read_text())[toolchain()]


def judge(count: float, recorded: float | None) -> tuple[bool, str]:
    """Whether a count passes, and what to say about it."""
    if recorded is None:
        return False, "  NO BASELINE"
    change = count / recorded - 1
    verdict = "TOO SLOW" if change > TOLERANCE else "faster" if change < -TOLERANCE else ""
    return change <= TOLERANCE, f"{recorded:>10,.1f}{change:>+8.1%}  {verdict}".rstrip()


def report(counts: Counts, baseline: Counts) -> bool:
    """Prints a table, and returns whether every count passes."""
    print(f"{'instructions a frame':<42}{'now':>10}  baseline")
    all_pass = True
    for name, count in counts.items():
        passes, remark = judge(count, baseline.get(name))
        print(f"{name:<42}{count:>10,.1f}{remark}")
        all_pass &= passes
    return all_pass


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true", help="make these counts the baseline")
    parser.add_argument("--only", default="", metavar="PREFIX", help="of the workloads' names")
    options = parser.parse_args()
    if not shutil.which("valgrind"):
        sys.exit("Counting instructions needs Valgrind, which is not installed.")

    name, counts = toolchain(), count_instructions(options.only)
    if not counts:
        sys.exit(f"no workload's name starts with {options.only!r}")
    print(f"Toolchain: {name}")
    baseline = json.loads((ROOT / BASELINES).read_text()).get(name, {})
    if options.record:
        report(counts, baseline)
        # Other toolchains' counts are of older code, so they go.
        recorded = {name: baseline | counts if options.only else counts}
        (ROOT / BASELINES).write_text(json.dumps(recorded, indent=2) + "\n")
        print(f"Recorded in {BASELINES}")
    elif not report(counts, baseline or count_at_last_recording(options.only)):
        sys.exit("FAILED. If the cost is intended, `make baseline` records the new counts.")


if __name__ == "__main__":
    main()
