import json

import numpy as np
import pytest

from famcore import simulate

SCRIPT = [("standing", 15), ("walking", 25), ("standing", 15), ("sitting", 30), ("lying", 30)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("validate")
    person = simulate.wearer(SCRIPT, ["chest", "right_thigh"])
    header = ",".join(f"{site}_acc_{axis}" for site in ("chest", "right_thigh") for axis in "xyz")
    np.savetxt(
        folder / "day.csv", person.acc.reshape(-1, 6), "%.3f", ",", header=header, comments=""
    )
    rows = [f"{start:.2f},{end:.2f},{name}" for start, end, name in person.labels]
    text = "\n".join(["start,end,activity", *rows]).replace("walking", "stroll")
    (folder / "labels.csv").write_text(text)
    return folder


def test_a_simulated_wearer_agrees_with_the_script(cli, folder):
    arguments = ["validate", folder / "day.csv", "--rate", 50, "--labels", folder / "labels.csv"]
    status, out, err = cli(*arguments, "--name", "stroll=walking", "--json")
    assert status == 0, err
    summary = json.loads(out)
    assert summary["labelled_s"] == 115
    assert summary["kappa"] > 0.9
    assert summary["events"]["stand_to_sit"]["matched"] == 1

    _, out, err = cli(*arguments)
    assert "unknown labels 'stroll'" in err
    assert out.startswith("90 labelled seconds: agreement ")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--labels", "absent.csv"], "cannot read the labels"),
        (["--name", "stroll"], "THEIRS=OURS"),
        (["--name", "stroll=flying"], "cannot map 'stroll'"),
        (["--times", "soon"], "'elapsed' or 'clock'"),
        (["--tolerance", "-1"], "at least 0"),
    ],
)
def test_bad_labels_are_refused_before_any_recording_is_read(cli, folder, options, message):
    status, _, err = cli("validate", "waist=none.cwa", "--labels", folder / "labels.csv", *options)
    assert status == 2
    assert message in err
