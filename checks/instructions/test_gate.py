"""The gate trips on a real slowdown, compiled into a copy of the project."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BASELINES = "checks/instructions/baselines.json"
WORKLOAD = "Madgwick.update_many, 6 axes"

# Seven idle rounds of six instructions for each sample.
SLOWED = """
#define fam_madgwick_update fam_madgwick_update_at_full_speed
{original}
#undef fam_madgwick_update
void fam_madgwick_update(fam_madgwick *self, const fam_readings *readings, double *quaternions) {{
    for (volatile size_t round = 0; round < 7 * readings->count; round++) {{
    }}
    fam_madgwick_update_at_full_speed(self, readings, quaternions);
}}
"""


def run(folder, *command, check=True):
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    print(result.stdout, result.stderr)
    assert not (check and result.returncode)
    return result


def gate(folder, *options, check=False):
    script = "checks/instructions/gate.py"
    return run(folder, sys.executable, script, "--only", WORKLOAD, *options, check=check)


@pytest.fixture(scope="module")
def slowed(tmp_path_factory):
    """A repository whose baseline was recorded and committed before the slowdown."""
    folder = tmp_path_factory.mktemp("project")
    for name in ("src", "csrc", "checks/instructions", "tests/support"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "setup.py", folder)
    for binding in folder.glob("src/famcore/_core/*.pyx"):
        if binding.stem != "orientation":
            binding.unlink()  # its extension came with the copy, already built
    gate(folder, "--record", check=True)
    run(folder, "git", "init", "--quiet")
    run(folder, "git", "add", "--force", ".")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    run(folder, "git", *author, "commit", "--quiet", "--no-gpg-sign", "-m", "Record a baseline")

    kernel = folder / "csrc/orientation/madgwick.c"
    kernel.write_text(SLOWED.format(original=kernel.read_text()))
    run(folder, sys.executable, "setup.py", "--quiet", "build_ext", "--build-lib=src", "--force")
    [(toolchain, counts)] = json.loads((folder / BASELINES).read_text()).items()
    return folder, toolchain, counts[WORKLOAD]


@pytest.mark.parametrize("known", [True, False], ids=["recorded", "unknown toolchain"])
def test_a_deliberate_slowdown_fails(slowed, known):
    folder, toolchain, recorded = slowed
    (folder / BASELINES).write_text(json.dumps({toolchain if known else "": {WORKLOAD: recorded}}))

    result = gate(folder)
    assert result.returncode == 1
    assert ("measuring one from commit" in result.stdout) is not known
    [baseline] = re.findall(r"([\d.]+) +\+[\d.]+% +TOO SLOW", result.stdout)
    assert float(baseline) == pytest.approx(recorded, rel=0.01)
