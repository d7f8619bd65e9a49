"""Local midnight, summer time and partly worn days."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from famcore._report.chronograph import lay_out
from famcore._report.clock import Clock
from famcore._report.overview import Overview
from support.timelines import timeline_of

HOUR = 3600
OSLO = ZoneInfo("Europe/Oslo")

# Each starts at noon on the day before the clocks change.
CHANGES = [
    ("Europe/Oslo", (2026, 3, 28), 23),
    ("Europe/Oslo", (2026, 10, 24), 25),
    ("Australia/Lord_Howe", (2026, 10, 3), 23.5),
    ("America/Havana", (2026, 3, 7), 23),  # has no midnight
    ("America/Havana", (2026, 10, 31), 25),  # has two
    ("Asia/Kathmandu", (2026, 3, 28), 24),
]


@pytest.mark.parametrize(("zone", "eve", "hours"), CHANGES)
def test_days_follow_the_wall_clock(zone, eve, hours):
    start = datetime(*eve, 12, tzinfo=ZoneInfo(zone))
    overview = Overview(timeline_of([("sitting", 39 * HOUR)], start))
    assert [
        (day["date"], day["sitting_s"], day["partly_worn"]) for day in overview.days.values()
    ] == [
        (start.date(), 12 * HOUR, True),
        (start.date() + timedelta(1), hours * HOUR, False),
        (start.date() + timedelta(2), (27 - hours) * HOUR, True),
    ]

    times_s = np.arange(0, 39 * HOUR, 900.0)
    true = [(start.astimezone(UTC) + timedelta(0, s)).astimezone(start.tzinfo) for s in times_s]
    columns = overview.clock.columns(times_s)
    assert columns["clock_time"].tolist() == [moment.replace(tzinfo=None) for moment in true]
    assert (HOUR * columns["utc_offset_h"]).tolist() == [
        m.utcoffset().total_seconds() for m in true
    ]

    blocks = [block for row in lay_out(overview).rows for block in row.blocks["sitting"]]
    assert sum(end - start for start, end in blocks) == 39 * HOUR
    assert np.min(blocks) == 0
    assert np.max(blocks) == 24 * HOUR


@pytest.mark.parametrize(
    ("start", "rows"),
    [
        ((3, 29), [("clocks forward", [(0, 2), (3, 9)])]),
        ((10, 25), [("", [(0, 3)]), ("clocks back", [(2, 7)])]),
    ],
)
def test_the_chronograph_shows_the_lost_or_repeated_hour(start, rows):
    timeline = timeline_of([("lying", 8 * HOUR)], datetime(2026, *start, tzinfo=OSLO))
    assert [
        (row.remark, [(a / HOUR, b / HOUR) for a, b in row.blocks["lying"]])
        for row in lay_out(Overview(timeline)).rows
    ] == rows


def test_a_walk_across_midnight_is_shared_between_the_days():
    timeline = timeline_of([("walking", 100)], datetime(2026, 1, 31, 23, 59, 30))
    days = Overview(timeline).days.values()
    assert [(day["date"], day["walking_s"], day["steps"]) for day in days] == [
        (date(2026, 1, 31), 30, 60),
        (date(2026, 2, 1), 70, 140),
    ]


def test_only_fully_worn_days_make_the_daily_figure():
    def day(walking_s, off_s, off="not_worn"):
        return [("walking", walking_s), (off, off_s), ("sitting", 24 * HOUR - walking_s - off_s)]

    overview = Overview(timeline_of(day(100, HOUR) + day(5, HOUR + 1, "no_data") + day(300, 1)))
    assert [(day["day"], day["date"], day["partly_worn"]) for day in overview.days.values()] == [
        (1, None, False),
        (2, None, True),
        (3, None, False),
    ]
    assert overview.counts[0][:2] == ("Steps", "810")
    assert overview.counts[0].daily == "400"


def test_moments_are_named_by_the_clock_or_from_the_start():
    bouts = [("lying", 1)]
    assert Clock(timeline_of(bouts)).name_moment(90_061.9) == "25:01:01 from the start"
    clock = Clock(timeline_of(bouts, datetime(2026, 3, 29, 1, 59, 59, tzinfo=OSLO)))
    assert clock.name_moment(1) == "Sun 29 Mar, 03:00:00"
