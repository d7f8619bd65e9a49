import json
import math
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import famcore
from famcore._provenance import Provenance
from famcore._records import to_records

BERLIN = ZoneInfo("Europe/Berlin")
MORNING = datetime(2026, 3, 4, 9, 0, tzinfo=BERLIN)
LABELS = [(0, 40, "sitting"), (40, 70, "standing"), (70, 100, "walking")]


def timeline(bouts, transitions=(), falls=(), start=None):
    names = [name for name, seconds in bouts for _ in range(seconds)]
    events = [
        famcore.Epoch(time=t, activity=name, step_frequency=math.nan, intensity=0, tilt_deg=())
        for t, name in enumerate(names)
    ]
    events += [
        famcore.Transition(start=a, end=b, kind=kind, peak_lean_deg=0) for a, b, kind in transitions
    ]
    events += [famcore.Fall(time=time, stage="suspected") for time in falls]
    return famcore.Timeline._of(to_records(events), Provenance(), start)


def result(start=None):
    bouts = [("sitting", 30), ("standing", 40), ("walking", 30)]
    return timeline(bouts, [(38, 40, "sit_to_stand")], start=start)


EXPECTED = famcore.validate(result(), LABELS).summary()


def test_figures_match_those_worked_out_on_paper():
    assert EXPECTED["agreement"] == pytest.approx(0.9)
    assert EXPECTED["kappa"] == pytest.approx((0.9 - 0.33) / (1 - 0.33))
    assert EXPECTED["confusion"]["sitting"] == {"standing": 10, "sitting": 30, "walking": 0}
    assert EXPECTED["activities"]["standing"] == pytest.approx(
        {"labelled_s": 30, "reported_s": 40, "sensitivity": 1, "specificity": 6 / 7}
        | {"precision": 0.75, "f1": 6 / 7}
    )
    assert EXPECTED["events"]["sit_to_stand"]["matched"] == 1
    assert EXPECTED["durations"]["sitting"] == {
        "pairs": 1,
        "bias_s": -10,
        "lower_s": None,
        "upper_s": None,
    }
    json.dumps(EXPECTED, allow_nan=False)


def test_pooling_adds_counts_and_gives_limits_of_agreement():
    perfect = timeline([("sitting", 40), ("standing", 30), ("walking", 30)])
    pooled = sum(famcore.validate(found, LABELS) for found in (result(), perfect))
    assert pooled.agreement == pytest.approx(0.95)
    assert pd.DataFrame(pooled.events).set_index("kind").sensitivity["sit_to_stand"] == 0.5
    for table in (pooled.durations, pooled.bout_durations):
        sitting = pd.DataFrame(table).set_index("activity").loc["sitting"]
        assert sitting.upper_s == pytest.approx(-5 + 1.96 * np.std([-10, 0], ddof=1))
    assert "kappa 0.925" in str(pooled)


def test_events_match_once_and_unlabelled_time_proves_nothing():
    labels = [(0, 20, "Sit"), (20, 23, "sit-to-stand"), (23, 50, "stand"), (50, 52, "Stand2Sit")]
    reports = [(19, 21, "sit_to_stand"), (22, 24, "sit_to_stand"), (35, 37, "sit_to_stand")]
    reports += [(54, 56, "stand_to_sit"), (80, 82, "lie_to_sit")]
    found = timeline([("sitting", 100)], reports)
    summary = famcore.validate(found, labels).summary()
    rising = summary["events"]["sit_to_stand"]
    assert (rising["matched"], rising["false"]) == (1, 2)
    assert rising["specificity"] == pytest.approx(2 / 3)
    assert summary["events"]["stand_to_sit"]["matched"] == 0
    assert "lie_to_sit" not in summary["events"]
    assert summary["bout_durations"]["sit_to_stand"]["bias_s"] == -1
    assert famcore.validate(found, labels, tolerance_s=2).events["matched"].tolist() == [1, 1]


def test_a_fall_is_an_event_and_not_a_transition():
    labels = [(0, 20, "walking"), (20, 22, "fall"), (22, 60, "lying")]
    found = timeline([("walking", 21), ("lying", 39)], [(20, 22, "stand_to_lie")], falls=[21, 50])
    events = famcore.validate(found, labels).summary()["events"]
    assert list(events) == ["fall"]
    assert (events["fall"]["matched"], events["fall"]["false"]) == (1, 1)


def test_tables_of_every_sort_agree():
    frame = pd.DataFrame(LABELS, columns=["Start (s)", "End (s)", "Label"])
    dated = frame.assign(
        **{name: MORNING + pd.to_timedelta(frame[name], "s") for name in frame.columns[:2]}
    )
    for labels in (frame, frame.to_dict("list"), frame.to_dict("records"), dated, frame[::-1]):
        assert famcore.validate(result(MORNING), labels).summary() == EXPECTED


@pytest.mark.parametrize(
    "times",
    [
        ["0", "40,0", "70,0", "100,0"],
        ["0:00", "0:40", "1:10", "1:40"],
        ["00:00:00.0", "00:00:40.0", "00:01:10.0", "00:01:40.0"],
        ["9:00:00 AM", "9:00:40 AM", "9:01:10 AM", "9:01:40 AM"],
        ["09:00", "09:00:40", "09:01:10", "09:01:40"],
        [f"2026-03-04T08:{time}Z" for time in ("00:00", "00:40", "01:10", "01:40")],
        [f"04.03.2026 09:{time}" for time in ("00:00", "00:40", "01:10", "01:40")],
        [f"3/4/26 9:{time}" for time in ("00:00", "00:40", "01:10", "01:40")],
        [str(MORNING.timestamp() + seconds) for seconds in (0, 40, 70, 100)],
    ],
)
def test_times_in_a_spreadsheets_file(tmp_path, times):
    rows = map(";".join, zip(times, times[1:], ["SIT", "Standing ", "stairs up"], strict=False))
    path = tmp_path / "labels.csv"
    path.write_text("\r\n".join(["Vidéo 1", "begin;stop;activity", *rows, ";;"]), "utf-16")
    assert famcore.validate(result(MORNING), path).summary() == EXPECTED


def test_clock_times_pass_midnight_and_a_change_to_summer_time():
    start = datetime(2026, 3, 28, 23, 0, tzinfo=BERLIN)
    found = timeline([("sitting", 3 * 3600), ("lying", 3600)], start=start)
    labels = [("23:00:00", "03:00:00", "sitting"), ("03:00:00", "04:00:00", "lying")]
    assert famcore.validate(found, labels, times="clock").agreement == 1


def test_a_date_column_gives_the_day():
    found = timeline([("sitting", 86_400), ("lying", 7200)], start=MORNING)
    diary = {"date": ["4 Mar 2026", "5 Mar 2026"], "start": ["09:10", "10:00"]}
    diary |= {"duration (min)": ["20", "30"], "activity": ["sitting", "lying"]}
    confusion = famcore.validate(found, diary).summary()["confusion"]
    assert (confusion["sitting"]["sitting"], confusion["lying"]["lying"]) == (1200, 1800)


def test_a_comma_is_read_as_the_other_times_show():
    found = timeline([("sitting", 2000)])
    assert famcore.validate(found, [("0.0", "1,500", "sit")]).summary()["labelled_s"] == 1500
    assert famcore.validate(found, [("0,0", "2,000", "sit")]).summary()["labelled_s"] == 2
    with pytest.raises(famcore.InputError, match="decimals or thousands"):
        famcore.validate(found, [("0", "1,500", "sit")])


def test_comments_are_skipped_but_a_spreadsheets_errors_are_not(tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text("start,end,activity\n# first camera\n0,40,sitting\n#REF!,70,standing\n")
    with pytest.raises(famcore.InputError, match=r"line 4 of labels.csv: '#REF!' is not a time"):
        famcore.validate(result(), path)


def test_a_time_that_fits_two_ways_is_refused():
    found = timeline([("sitting", 7200)], start=datetime(2026, 3, 4, 0, 30))
    labels = [("01:00:00", "01:10:00", "sitting")]
    with pytest.raises(famcore.InputError, match="fits as time elapsed and as the time of day"):
        famcore.validate(found, labels)
    assert famcore.validate(found, labels, times="elapsed").agreement == 1


def test_unknown_names_are_reported_and_can_be_mapped():
    labels = [*LABELS[:2], (70, 100, "shuffling")]
    with pytest.warns(famcore.DataWarning, match="'shuffling'"):
        assert famcore.validate(result(), labels).summary()["labelled_s"] == 70
    assert famcore.validate(result(), labels, names={"Shuffling": "walk"}).summary() == EXPECTED


def test_labels_beyond_the_recording_are_reported():
    with pytest.warns(famcore.DataWarning, match="50 s of labels"):
        assert famcore.validate(result(), [*LABELS, (100, 150, "lying")]).summary() == EXPECTED


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([(0, 50, "sitting"), (40, 70, "standing")], "row 2 .* 10 s before sitting ends"),
        ([(9, 5, "sitting")], "end at or after"),
        ([(0, "soon", "sitting")], "'soon' is not a time"),
        ([(0, None, "sitting")], "is not a time"),
        ([(500, 600, "sitting")], "outside the recording"),
        ([("2026-03-04 09:00", "2026-03-04 09:01", "sitting")], "recording has none"),
        ([(0, 5, 7)], "no label names a known activity"),
        ({"a": [1]}, "start, end and activity"),
        ([], "no rows"),
        (5, "file or a table"),
        ("absent.csv", "cannot read"),
    ],
)
def test_bad_labels_name_the_cause(labels, message):
    with pytest.raises(famcore.InputError, match=message):
        famcore.validate(result(), labels)


def test_units_after_a_dash_and_unix_milliseconds(tmp_path):
    path = tmp_path / "labels.txt"
    lines = [f"posture\t{start}.000\t{end}.000\t{name}" for start, end, name in LABELS]
    header = "Tier\tBegin Time - ss.msec\tEnd Time - ss.msec\tAnnotation"
    path.write_text("\n".join([header, *lines]))
    assert famcore.validate(result(), path).summary() == EXPECTED
    unix_s = MORNING.timestamp()
    labels = [(1000 * (unix_s + start), 1000 * (unix_s + end), name) for start, end, name in LABELS]
    assert famcore.validate(result(MORNING), labels).summary() == EXPECTED
