import json

import numpy as np
import pandas as pd
import pytest

import famcore
from famcore import InputError, Recording, Sensor, simulate
from famcore._analysis.pipeline import run_analysis
from support.device_files import write_cwa
from support.wearing import (
    ROUND,
    ROUND_S,
    SITES,
    START,
    during,
    follows_round,
    recordings_of,
    worn,
    write_table,
)


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "both.csv", worn())


def test_a_table_names_its_sites(table):
    timeline = famcore.analyze(table)
    assert follows_round(timeline)
    assert (timeline.start, timeline._provenance.sites) == (START, SITES)
    assert famcore.analyze(pd.read_csv(table)) == timeline
    assert famcore.analyze(dict.fromkeys(SITES, str(table))) == timeline


def test_one_sensor_can_be_taken_from_a_table(table):
    timeline = famcore.analyze({"back": table})
    assert timeline._provenance.sites == ("back",)
    assert timeline == famcore.analyze({"back": famcore.read(table, sensor="back")})


def test_a_device_file_beside_a_table(tmp_path):
    back = write_cwa(tmp_path / "back.cwa", worn(rate=50)[:, 0], rate=50, start=START)
    thigh = write_table(tmp_path / "thigh.csv", worn()[:, 1:], ["acc"])
    assert follows_round(famcore.analyze({"back": back, "right_thigh": thigh}))


def test_a_gyroscope_in_its_own_file():
    person = simulate.wearer(ROUND, ["waist"], 50)
    acc, gyr = person.acc[:, 0], person.gyr[:, 0]
    apart = famcore.analyze({"waist": [Recording(50, gyr=gyr), Recording(50, acc)]})
    assert apart == famcore.analyze(person.recordings)


def test_gravity_in_its_own_file(tmp_path):
    total, time = worn()[:, 0], np.arange(len(worn())) / 25
    gravity = 9.81 * total / np.linalg.norm(total, axis=1, keepdims=True)
    files = {tmp_path / "Accelerometer.csv": total - gravity, tmp_path / "Gravity.csv": gravity}
    for path, values in files.items():
        stamps = {"time": (1e9 * (1.7e9 + time)).astype(np.int64), "seconds_elapsed": time}
        axes = dict(zip("zyx", values.T[::-1], strict=True))
        pd.DataFrame(stamps | axes).to_csv(path, index=False)
    assert during(famcore.analyze({"back": list(files)}), 57, 88) == {"walking"}


def test_recordings_are_left_as_they_were():
    acc = np.concatenate([worn()] * 2)
    acc[len(worn()) :, 0] = [0, 0, 9.8]
    given, before = recordings_of(acc), acc.copy()
    with pytest.warns(famcore.DataWarning, match="off the body"):
        famcore.analyze(given)
    assert np.array_equal(given["back"].acc, before[:, 0])


def test_acceleration_in_g_is_warned_of():
    with pytest.warns(famcore.DataWarning) as caught:
        famcore.analyze(recordings_of(worn() / 9.81))
    assert any("looks like g" in str(warning.message) for warning in caught)
    assert caught[0].filename == __file__


def test_a_weightless_start_is_no_sign_of_the_wrong_unit():
    acc = np.concatenate([worn()[: 25 * 20] / 9.81, worn()])
    assert follows_round(famcore.analyze(recordings_of(acc)), 20)


def test_progress_rises_to_one():
    shown, given = [], recordings_of(np.concatenate([worn()] * 20))
    entries = [(Sensor(site), recording) for site, recording in given.items()]
    run_analysis(entries, method="adaptive", timezone=None, reading={}, progress=shown.append)
    assert shown == sorted(shown)
    assert (len(set(shown)), shown[-1]) == (6, 1)


def back(samples=100, rate=25):
    return Recording(rate, worn()[:samples, 0])


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        ({}, {}, "at least one recording"),
        ({"back": []}, {}, "no file is given for back"),
        ({"elbow": back()}, {}, "unknown site 'elbow'"),
        (back(), {}, "does not know its site"),
        ({"back": np.ones((99, 3))}, {}, "an array has no rate"),
        ({"back": 3}, {}, "int"),
        ({"back": back(), "waist": back()}, {}, "only one trunk sensor"),
        ({"back": [back(), back()]}, {}, "from the same moment"),
        ({"back": Recording(25, gyr=np.ones((99, 3)))}, {}, "back has no acceleration"),
        ({"back": back(0)}, {}, "no samples"),
        ({"back": back(20)}, {}, "under a second"),
        ({"back": back(rate=2)}, {}, "at least 8 are needed"),
        ({"back": Recording(25, np.zeros((99, 3)))}, {}, "no second of usable acceleration"),
        ({"back": back()}, {"timezone": "Mars/Tharsis"}, "unknown time zone"),
        ({"back": back()}, {"method": "best"}, "unknown method"),
        ({"back": back()}, {"unit": "g"}, "unknown option"),
    ],
)
def test_bad_input_names_its_cause(given, options, cause):
    with pytest.raises(InputError, match=cause):
        famcore.analyze(given, **options)


def test_the_command_prints_and_writes_the_same_summary(cli, table, tmp_path):
    result = cli("analyze", table, "--json", "--out", tmp_path / "out", "--timezone", "+05:30")
    summary = json.loads(result.out)
    assert summary == json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (result.status, summary["duration_s"]) == (0, ROUND_S)
    assert summary["start"] == "2026-03-02T09:00:00+05:30"


def test_the_command_asks_for_a_mounting_and_takes_it(cli, tmp_path):
    path = write_table(tmp_path / "seated.csv", worn()[: 25 * 20])
    assert "give --mount right_thigh=UP,FORWARD" in cli("analyze", path).err
    mounts = ["--mount", "back=+y,+z", "--mount", "right_thigh=y"]
    result = cli("analyze", path, "--json", *mounts)
    assert (json.loads(result.out)["seconds"]["sitting"], result.err) == (20, "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--mount", "back"], "--mount takes SITE=UP"),
        (["--mount", "chest=+x"], "a mounting is given for chest"),
        (["waist=absent.csv"], "absent.csv"),
    ],
)
def test_the_command_refuses_bad_input(cli, table, arguments, cause):
    result = cli("analyze", table, *arguments)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_a_real_table_is_close_to_its_labels(recordings):
    seconds = famcore.analyze(recordings / "tables" / "back_and_thigh.csv").summary()["seconds"]
    for activity, true_s in {"standing": 52, "sitting": 43, "lying": 33, "walking": 41}.items():
        assert seconds[activity] == pytest.approx(true_s, abs=6)


def test_an_empty_path_is_not_the_current_folder(cli):
    assert "names no file" in cli("analyze", "back=").err


def test_results_name_the_files_but_not_their_folder(cli, table, tmp_path):
    cli("analyze", table, "--out", tmp_path / "out")
    for name in ("summary.json", "report.html"):
        text = (tmp_path / "out" / name).read_text()
        assert table.name in text
        assert table.parent.name not in text
