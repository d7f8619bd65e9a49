import json
import subprocess
import sys

import pytest

from famcore import simulate
from famcore._extras import _MODULES, install_hint
from famcore._report import demo

TABLES = {"summary.json", "epochs.csv", "bouts.csv", "events.csv", "trajectory.json"}
LIMB_TABLES = {"positions.csv", "moves.csv", "turning_points.csv"}
WITHOUT = """
import sys
from importlib.machinery import PathFinder
find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *rest: None if name in sys.argv else find(name, *rest)
from famcore._cli import main
main(["demo"])
"""


def test_the_demo_finds_what_was_simulated_and_says_where_it_is(cli, tmp_path):
    status, out, err = cli("demo", "--out", tmp_path)
    assert (status, err) == (0, "")
    assert out.startswith("These data are simulated.")
    assert str(tmp_path) in out
    for name in (*TABLES, "report.html", "report.xlsx", "trajectory.html"):
        assert name in out
        assert (tmp_path / name).stat().st_size
    assert "These data are simulated." in (tmp_path / "report.html").read_text("utf-8")

    summary = json.loads((tmp_path / "summary.json").read_text())
    truth = simulate.wearer(demo.SCRIPT, rate=8)
    assert summary["simulated"] is True
    assert summary["falls"] == len(truth.falls) == 1
    assert summary["steps"] == pytest.approx(len(truth.steps), rel=0.05)
    for name in ("lying", "sitting", "standing", "walking"):
        true_s = sum(end - start for start, end, activity in truth.labels if activity == name)
        assert summary["seconds"][name] == pytest.approx(true_s, rel=0.1)


def test_without_extras_it_names_the_command_that_adds_the_reports(tmp_path):
    absent = ["pandas", *(module for modules in _MODULES.values() for module in modules)]
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT, *absent],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Fall, stayed down" in done.stdout
    assert 'pip install "famcore[report]"' in done.stdout
    assert {path.name for path in (tmp_path / "famcore-demo").iterdir()} == TABLES | LIMB_TABLES


def test_the_command_installs_into_this_environment_though_it_is_not_activated(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(sys, "executable", "/my work/.venv/bin/python")
    assert install_hint("report").startswith('"/my work/.venv/bin/python" -m pip install ')
