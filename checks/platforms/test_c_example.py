"""examples/track.c, built by the command in its page and for each target."""

import re
import subprocess
from itertools import groupby
from pathlib import Path

import famcore
from famcore import simulate

ROOT = Path(__file__).parents[2]
WORN = simulate.wearer([("standing", 10), ("walking", 20), ("fall", 30)])
LINES = "".join(f"{x!r},{y!r},{z!r}\n" for x, y, z in WORN.acc[:, 0].tolist())


def check_output(command):
    result = subprocess.run(command, input=LINES, capture_output=True, text=True, check=True)
    *printed, total = result.stdout.splitlines()
    tracker = famcore.Tracker(50, WORN.sensors)
    events = list(tracker.update_many(WORN.acc) + tracker.flush())
    epochs = [event for event in events if isinstance(event, famcore.Epoch)]
    changes = [next(run) for _, run in groupby(epochs, lambda epoch: epoch.activity)]

    assert [line for line in printed if "fall" not in line] == [
        f"{epoch.time:.0f} s: {epoch.activity}" for epoch in changes
    ]
    assert [line.split()[-1] for line in printed if "fall" in line] == ["suspected", "confirmed"]
    assert total == f"{sum(isinstance(event, famcore.Step) for event in events)} steps"


def test_it_prints_what_the_package_finds(build, target):
    check_output(build(target, "examples/track.c"))


def test_the_documented_command_builds_it(tmp_path):
    page = (ROOT / "docs/c-library.md").read_text(encoding="utf-8")
    [command] = re.findall(r"^cc .*?-o track$", page, re.M | re.S)
    for folder in ("csrc", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    subprocess.run(command, shell=True, cwd=tmp_path, check=True)
    check_output([tmp_path / "track"])


def test_a_bad_line_is_refused(build):
    command = build("native", "examples/track.c")
    result = subprocess.run(command, input="0,9.8,0\nx,y,z\n", capture_output=True, text=True)
    assert result.returncode == 2
    assert "three numbers" in result.stderr
