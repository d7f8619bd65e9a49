"""The gate trips on a real slowdown, compiled into a copy of the package."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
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


def gate(baselines, *options, source=ROOT / "src"):
    script = Path(__file__).with_name("gate.py")
    return subprocess.run(
        [sys.executable, script, "--only", WORKLOAD, "--baselines", baselines, *options],
        env=os.environ | {"PYTHONPATH": str(source)},
        capture_output=True,
        text=True,
    )


@pytest.fixture(scope="module")
def baselines(tmp_path_factory):
    path = tmp_path_factory.mktemp("gate") / "baselines.json"
    recording = gate(path, "--record")
    assert recording.returncode == 0, recording.stderr
    return path


def test_a_deliberate_slowdown_fails(baselines, tmp_path):
    for folder in ("src", "csrc"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for binding in tmp_path.glob("src/famcore/_core/*.pyx"):
        if binding.stem != "orientation":
            binding.unlink()  # its extension came with the copy, already built
    kernel = tmp_path / "csrc/orientation/madgwick.c"
    kernel.write_text(SLOWED.format(original=kernel.read_text()))
    build = [sys.executable, ROOT / "setup.py", "--quiet", "build_ext", "--build-lib", "src"]
    subprocess.run([*build, "--force"], cwd=tmp_path, check=True)

    result = gate(baselines, source=tmp_path / "src")
    print(result.stdout)
    assert result.returncode == 1
    assert "TOO SLOW" in result.stdout


def test_an_unknown_toolchain_is_named_and_counts_repeat(baselines, tmp_path):
    [(toolchain, counts)] = json.loads(baselines.read_text()).items()
    others = tmp_path / "baselines.json"
    others.write_text(json.dumps({"another compiler": {WORKLOAD: 1}}))

    result = gate(others)
    assert result.returncode == 0
    assert toolchain in result.stdout
    assert "NOT GATED" in result.stdout
    assert f" {counts[WORKLOAD]:,.1f}\n" in result.stdout
