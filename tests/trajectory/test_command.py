import json

import numpy as np
import pandas as pd
import pytest

from famcore.simulate import _limb_trials as trials

SIX = [f"{side}_{part}" for part in ("wrist", "knee", "ankle") for side in ("left", "right")]


def table(recording, prefix="", start=None):
    time = recording.time
    columns = {"time": pd.Timestamp(start) + pd.to_timedelta(time, "s") if start else time}
    for name, unit, values in (("acc", "m/s^2", recording.acc), ("gyr", "rad/s", recording.gyr)):
        columns |= {f"{prefix}{name}_{a} ({unit})": v for a, v in zip("xyz", values.T, strict=True)}
    return pd.DataFrame(columns)


@pytest.fixture
def walked(tmp_path):
    def write(site, seed=0, start=None):
        path = tmp_path / f"{site}.csv"
        recording = trials.walk(site.rpartition("_")[2], seed=seed).recording
        table(recording, start=start).to_csv(path, index=False)
        return f"{site}={path}"

    return write


def test_six_sensors_mounted_any_way_all_walk_along_x(cli, walked, tmp_path):
    files = [walked(site, seed) for seed, site in enumerate(SIX)]
    status, out, err = cli("trajectory", *files, "--json", "--out", tmp_path / "out")
    assert status == 0, err
    summary = json.loads(out)
    assert summary == json.loads((tmp_path / "out" / "trajectory.json").read_text())
    assert (summary["format_version"], list(summary["sensors"])) == (1, SIX)
    assert summary["sensors"]["left_ankle"]["median_length_m"] == pytest.approx(1.32, abs=0.02)

    ends = pd.read_csv(tmp_path / "out" / "positions.csv").groupby("site").last()
    np.testing.assert_allclose(ends[["x_m", "y_m", "z_m"]], [[3.96, 0, 0]] * 6, atol=0.17)
    strides = pd.read_csv(tmp_path / "out" / "moves.csv").query("site == 'right_knee'")
    assert strides.move.tolist() == [1, 2, 3]
    assert strides.reliable.all()
    assert strides.dx_m.sum() == pytest.approx(ends.x_m["right_knee"], abs=0.01)


def test_gestures_are_printed_and_their_turning_points_written(cli, tmp_path):
    table(trials.eating(bites=2).recording).to_csv(tmp_path / "meal.csv", index=False)
    status, out, _ = cli("trajectory", f"wrist={tmp_path / 'meal.csv'}", "--out", tmp_path)
    assert status == 0
    assert "Reliable gestures 2 of 2" in " ".join(out.split())
    turns = pd.read_csv(tmp_path / "turning_points.csv")
    assert turns.move.tolist() == [1, 1, 2, 2]
    assert turns.z_m.tolist() == pytest.approx([0.08, 0.42] * 2, abs=0.05)


def test_column_names_can_give_the_sites(cli, tmp_path):
    left = table(trials.walk("foot").recording, "left_foot_")
    right = table(trials.walk("foot", length_m=3).recording, "right_foot_")
    left.merge(right).to_csv(tmp_path / "feet.csv", index=False)
    sensors = json.loads(cli("trajectory", tmp_path / "feet.csv", "--json").out)["sensors"]
    distances_m = {site: figures["distance_m"] for site, figures in sensors.items()}
    assert distances_m == pytest.approx({"left_foot": 3.96, "right_foot": 3}, abs=0.03)
    one = json.loads(cli("trajectory", f"right_foot={tmp_path / 'feet.csv'}", "--json").out)
    assert one["sensors"] == {"right_foot": sensors["right_foot"]}


@pytest.mark.parametrize(
    ("later", "delay_s"), [("2026-03-24 09:00:02", 2), ("2031-01-01 09:00:00", 0)]
)
def test_recordings_that_overlap_share_a_clock(cli, walked, tmp_path, later, delay_s):
    files = walked("left_foot", start=later), walked("right_foot", start="2026-03-24 09:00:00")
    _, out, err = cli("trajectory", *files, "--json", "--out", tmp_path / "out")
    firsts = pd.read_csv(tmp_path / "out" / "moves.csv").groupby("site").start_s.first()
    assert firsts["left_foot"] - firsts["right_foot"] == pytest.approx(delay_s)
    assert json.loads(out)["start"] == ("2026-03-24T09:00:00" if delay_s else None)
    assert ("do not overlap" in err) == ("do not overlap" in out) == (not delay_s)


def test_the_lever_reaches_its_sensor(cli, walked):
    files = walked("left_knee"), walked("right_knee")
    sensors = json.loads(cli("trajectory", *files, "--lever", "left_knee=0.2", "--json").out)[
        "sensors"
    ]
    assert sensors["left_knee"]["distance_m"] < sensors["right_knee"]["distance_m"] - 0.1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["{file}"], "say where"),
        (["waist={file}"], "cannot trace the site 'waist'"),
        (["foot={file}.absent"], "no such file"),
        (["knee={file}", "--lever", "ankle=0.1"], "not among knee"),
        (["knee={file}", "--lever", "knee=long"], "SITE=METRES"),
        (["foot={file}", "--out", "{file}"], "Invalid value for"),
    ],
)
def test_bad_arguments_exit_2(cli, walked, arguments, message):
    file = walked("foot").partition("=")[2]
    status, out, err = cli("trajectory", *(text.format(file=file) for text in arguments))
    assert (status, out) == (2, "")
    assert message in err
