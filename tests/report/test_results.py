"""The files that --out writes, read back as users would."""

import json
import re
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pandas as pd
import pytest

from famcore import DataWarning, Lean, Timeline
from famcore._report import results, workbook
from famcore._report.results import write_results
from support.timelines import timeline_of

START = datetime(2026, 3, 24, 23, 59, 45, tzinfo=ZoneInfo("Europe/Oslo"))
BOUTS = [("sitting", 10), ("walking", 2), ("lying", 30), ("not_worn", 5)]
TIMELINE = timeline_of(
    BOUTS,
    START,
    falls=[(11.5, "confirmed")],
    events=[Lean(time=10.5, angle_deg=41.0)],
    settings={"lean_s": float("inf")},
    notes=("a note",),
    warnings=("a warning",),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_results(TIMELINE, tmp_path_factory.mktemp("results"), title="P1")[0].parent


def sheets(folder):
    book = openpyxl.load_workbook(folder / "report.xlsx")
    return {sheet.title: list(sheet.values) for sheet in book}


def test_version_1_of_the_tables(folder):
    assert (folder / "bouts.csv").read_text() == (
        "start,end,clock_time,utc_offset_h,duration_s,activity,steps,steps_per_minute\n"
        "0,10,2026-03-24 23:59:45.000,1,10,sitting,0,\n"
        "10,12,2026-03-24 23:59:55.000,1,2,walking,4,120\n"
        "12,42,2026-03-24 23:59:57.000,1,30,lying,0,\n"
        "42,47,2026-03-25 00:00:27.000,1,5,not_worn,,\n"
    )
    assert (folder / "events.csv").read_text() == (
        "time,clock_time,utc_offset_h,event,kind,duration_s,lean_deg\n"
        "8,2026-03-24 23:59:53.000,1,transition,sit_to_stand,2,30\n"
        "10,2026-03-24 23:59:55.000,1,transition,stand_to_lie,2,30\n"
        "10.25,2026-03-24 23:59:55.250,1,step,,,\n"
        "10.5,2026-03-24 23:59:55.500,1,lean,,,41\n"
        "10.75,2026-03-24 23:59:55.750,1,step,,,\n"
        "11.25,2026-03-24 23:59:56.250,1,step,,,\n"
        "11.5,2026-03-24 23:59:56.500,1,fall,confirmed,,\n"
        "11.75,2026-03-24 23:59:56.750,1,step,,,\n"
    )
    epochs = pd.read_csv(folder / "epochs.csv", parse_dates=["clock_time"])
    expected = pd.DataFrame(TIMELINE.epochs)
    pd.testing.assert_frame_equal(epochs[expected.columns], expected, check_dtype=False)
    assert epochs["clock_time"][15] == datetime(2026, 3, 25)


def test_the_summary_is_strict_json_with_a_version(folder):
    summary = json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)
    assert summary.items() >= TIMELINE.summary().items()
    assert summary["format_version"] == 1
    assert (summary["start"], summary["timezone"]) == ("2026-03-24T23:59:45+01:00", "Europe/Oslo")
    assert summary["sensors"]["right_thigh"] == {"up": "-x", "forward": "-z"}
    assert summary["settings"] == {"lean_s": None}


def test_the_workbook_has_real_dates_and_numbers(folder):
    book = sheets(folder)
    assert list(book) == ["Summary", "Days", "Bouts", "Events"]
    summary = dict(book["Summary"])
    assert summary["start"] == START.replace(tzinfo=None)
    assert (summary["steps"], summary["worn_s"], summary["format_version"]) == (4, 42, 1)
    assert [row[:5] for row in book["Days"]] == [
        ("day", "date", "partly_worn", "duration_s", "worn_s"),
        (1, datetime(2026, 3, 24), True, 15, 15),
        (2, datetime(2026, 3, 25), True, 32, 27),
    ]
    assert book["Bouts"][2] == (10, 12, datetime(2026, 3, 24, 23, 59, 55), 1, 2, "walking", 4, 120)
    assert book["Events"][-1][1:5] == (
        datetime(2026, 3, 24, 23, 59, 56, 500_000),
        *(1, "fall", "confirmed"),
    )


def test_a_long_table_runs_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MAX_ROWS", 3)
    write_results(TIMELINE, tmp_path)
    book = sheets(tmp_path)
    assert [row[0] for row in book["Bouts"] + book["Bouts 2"]] == ["start", 0, 10, 12, "start", 42]


@pytest.mark.parametrize(
    "name", ["=1+1", "{=A1}", "+1", "@x", "007", "mailto:x", "<r>&</r> ", "_x0041_", "Zoë 名"]
)
def test_names_stay_text_in_the_workbook(tmp_path, name):
    write_results(timeline_of(BOUTS, warnings=(name,)), tmp_path, title=name)
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"]
    cells = [value for item, value in sheet.rows if item.value in ("title", "warning")]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(name, "s", None)] * 2


@pytest.mark.parametrize("title", ["../../escaped", "bad \udcff byte", "<r>&</r>", "a\0b"])
def test_no_title_breaks_a_file_or_leads_out_of_the_folder(tmp_path, title):
    written = write_results(TIMELINE, tmp_path / "a" / "b", title=title)
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == set(written)
    assert {path.parent for path in written} == {tmp_path / "a" / "b"}
    assert dict(sheets(tmp_path / "a" / "b")["Summary"])["title"].startswith(title[0])


def test_unknowns_are_empty_and_never_zero(tmp_path):
    write_results(timeline_of([("no_data", 3)]), tmp_path)
    assert (tmp_path / "bouts.csv").read_text().splitlines()[1] == "0,3,,,3,no_data,,"
    summary = dict(sheets(tmp_path)["Summary"])
    assert [summary[name] for name in ("start", "steps", "sit_to_stand", "falls")] == [None] * 4


def test_an_empty_timeline_gives_empty_tables(tmp_path):
    write_results(Timeline(), tmp_path)
    assert all(pd.read_csv(path).empty for path in tmp_path.glob("*.csv"))
    assert "Nothing recorded" in (tmp_path / "report.html").read_text("utf-8")


def test_reports_left_from_other_data_are_pointed_out(tmp_path, monkeypatch):
    (tmp_path / "report.html").write_text("old")
    monkeypatch.setattr(results, "has_extra", lambda extra: False)
    with pytest.warns(DataWarning, match=r"report\.html from an earlier run"):
        write_results(TIMELINE, tmp_path)


def test_the_data_dictionary_defines_exactly_what_the_files_hold(folder):
    text = (Path(__file__).parents[2] / "docs" / "data-dictionary.md").read_text("utf-8")
    defined = {}
    for section in text.split("\n## ")[1:]:
        rows = re.findall(r"^\| (`.+?) \| (.+?) \| (.+) \|$", section, re.MULTILINE)
        names = [name for cell, _, _ in rows for name in re.findall("`(.+?)`", cell)]
        defined[section.partition("\n")[0]] = names

    def columns(name):
        names = pd.read_csv(folder / name).columns
        return list(dict.fromkeys(re.sub(".+_tilt_deg", "SITE_tilt_deg", name) for name in names))

    book, summary = sheets(folder), json.loads((folder / "summary.json").read_text())
    for name in ("epochs.csv", "bouts.csv", "events.csv"):
        assert defined[name] == columns(name)
    assert defined["summary.json"] == list(summary)
    assert list(book["Bouts"][0]) == defined["bouts.csv"]
    assert list(book["Events"][0]) == defined["events.csv"]
    assert list(book["Days"][0]) == defined["Days sheet"] + defined["Totals"]
    items = {item for item, _ in book["Summary"][1:]}
    assert items == {*defined["Summary sheet"], *defined["Totals"]}
    for name in (*summary["seconds"], *summary["transitions"]):
        assert f"`{name}`" in text
