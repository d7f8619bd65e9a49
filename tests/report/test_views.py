"""The words and figures that the terminal, Jupyter, plot() and the page share."""

import sys
from datetime import datetime

import pytest

from famcore import Activity, Sensor, Timeline
from famcore._report import patterns, wording
from famcore._report.chronograph import HEIGHTS
from famcore._report.overview import Overview
from famcore._report.palette import COLOURS, WORDS
from famcore._report.text import format_summary
from support.timelines import timeline_of

START = datetime(2026, 3, 24, 9)
BOUTS = [("sitting", 60), ("walking", 30), ("lying", 90)]
TIMELINE = timeline_of(BOUTS, START, falls=[(89.0, "confirmed")])


def test_the_terminal_summary():
    assert format_summary(TIMELINE) == (
        "Tue 24 Mar 2026, 09:00 to 09:03\n"
        "Sensors: back and right thigh\n\n"
        "Worn                     3 min   100% of the recording\n"
        "Upright                   30 s   17% of time worn\n"
        "Steps                       60   usually 120 a minute\n"
        "Sit-to-stands                1   taking 2.0 s\n"
        "Falls                        1\n"
        "  Tue 24 Mar, 09:01:29: Fall, stayed down; "
        "not yet upright when the data stop, 1 min 31 s later\n\n"
        "Lying               1 min 30 s    50% ###############\n"
        "Sitting                  1 min    33% ##########\n"
        "Walking                   30 s    17% #####\n\n"
        "Sit to stand                 1\n"
        "Stand to lie                 1"
    )


def test_several_days_get_a_table_that_marks_the_partly_worn():
    lines = format_summary(timeline_of([("sitting", 40 * 3600)], START)).splitlines()
    days = [" ".join(line.split()) for line in lines if line.startswith(("Wed", "Thu"))]
    assert days == ["Wed 25 Mar 24 h 0 s 24 h 0 s 0", "Thu 26 Mar* 1 h 0 s 1 h 0 s 0"]


@pytest.mark.parametrize(
    ("after", "confirm_s", "outcome"),
    [
        ([("lying", 50), ("sitting", 20), ("standing", 5)], 20, "upright again after 1 min 10 s"),
        ([("lying", 50), ("no_data", 20), ("standing", 5)], 20, "when the data stop, 50 s later"),
        ([("lying", 8), ("standing", 30)], 5, "upright again after 8 s"),
    ],
)
def test_time_down_after_a_fall_is_only_what_was_seen(after, confirm_s, outcome):
    settings = {"fall_confirm_s": confirm_s}
    timeline = timeline_of([("walking", 10), *after], falls=[(10, "confirmed")], settings=settings)
    (fall,) = Overview(timeline).falls
    assert fall.outcome.endswith(outcome)


def test_what_the_sensors_cannot_tell_is_said():
    thigh = {"sensors": (Sensor("left_thigh"),), "fall_detection": "absent"}
    text = format_summary(timeline_of([("unknown_posture", 60)], **thigh))
    assert "Upright           not measured" in text
    assert "Falls             not measured   needs a sensor on the trunk" in text
    assert "100% of the time worn could not be named" in text


def test_lying_is_not_zero_where_a_thigh_alone_takes_it_for_sitting():
    thigh = (Sensor("left_thigh"),)
    assert Overview(timeline_of(BOUTS[:2], sensors=thigh)).times[-1].value == "not measured"
    assert Overview(timeline_of(BOUTS, sensors=thigh)).times[-1].value == "1 min 30 s"
    assert Overview(timeline_of(BOUTS[:2])).times[-1].value == "0 s"


def test_a_fidget_does_not_end_a_sit_and_standing_does():
    sit = ("sitting", 1000)
    bouts = [sit, ("unknown_movement", 10), sit, ("standing", 1), sit, ("no_data", 11), sit]
    sits = patterns.sits(Overview(timeline_of(bouts)))
    assert [spell[:2] for spell in sits.longest] == [(0, 2010), (2011, 1000), (3022, 1000)]
    assert [group.spells for group in sits.by_length] == [0, 2, 1, 0, 0]


def test_walks_are_grouped_by_length_cadence_and_hour():
    bouts = [("walking", 9, 1.0), ("standing", 3591), ("walking", 60), ("not_worn", 7200)]
    overview = Overview(timeline_of(bouts, START))
    assert [group.seconds for group in patterns.walks(overview).by_length] == [9, 0, 0, 60, 0]
    assert patterns.walks(overview).longest[0] == (3600, 60, 120, 120)
    assert {at: s for at, s in patterns.cadences(overview).items() if s} == {60: 9, 120: 60}
    assert patterns.walks(Overview(timeline_of([("walking", 1)]))).longest == [(0, 1, 2, None)]
    (steps,) = patterns.hourly_steps(overview).values()
    assert steps[8:12] == [None, 9, 120, None]
    assert dict(patterns.hours_of_day(overview)[9]) == {"standing": 3591, "walking": 9}


def test_numbers_are_worded_without_misleading():
    durations = map(wording.duration, [59.6, 185, 3599, 7199, 93_840])
    assert list(durations) == ["1 min", "3 min 5 s", "59 min 59 s", "2 h", "26 h 4 min"]
    shares = [wording.share(part, 1000) for part in (0, 1, 999, 1000)]
    assert shares == ["0%", "<1%", ">99%", "100%"]
    assert wording.hours_minutes(7199) == "2:00"


def test_every_activity_has_a_word_a_height_and_its_own_colour():
    assert set(COLOURS) == set(HEIGHTS) == set(Activity) <= set(WORDS)
    assert len(set(COLOURS.values())) == len(Activity)


def test_jupyter_shows_the_totals_and_the_fall():
    html = TIMELINE._repr_html_()
    for text in ("1 min 30 s", COLOURS["lying"], "usually 120 a minute", "09:01:29"):
        assert text in html
    assert "Nothing recorded" in Timeline()._repr_html_()


def test_plot_is_the_chronograph():
    traces = {trace.name: trace for trace in TIMELINE.plot().data}
    assert list(traces) == ["Lying", "Sitting", "Walking", "Fall, stayed down"]
    walking = traces["Walking"]
    assert [x[11:] for x in walking.x[1:3]] == ["09:01:00", "09:01:30"]
    assert (walking.fillcolor, max(walking.y[:3])) == (COLOURS["walking"], HEIGHTS["walking"])
    assert not Timeline().plot().data


def test_plot_names_the_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly", None)
    with pytest.raises(ImportError, match=r"famcore\[report\]"):
        TIMELINE.plot()
