from datetime import datetime

import numpy as np
import pytest

import famcore
from famcore._io.binary import content
from support.tables import ACC, ROWS, START, TIME, UNIX_S, assert_rocking, stamps, table, write

NAIVE, UTC = "2026-03-24 23:59:57", "2026-03-24 23:59:57+00:00"
SPELLINGS = [
    ("time", stamps("%Y-%m-%dT%H:%M:%S.%fZ"), UTC),
    ("time", stamps("%Y-%m-%dT%H:%M:%S.%L+05:30"), NAIVE + "+05:30"),
    ("time", stamps("%d/%m/%Y %H:%M:%S.%L"), NAIVE),
    ("time", stamps("%m/%d/%y %I:%M:%S.%L %p"), NAIVE),
    ("time", stamps("%d-%b-%Y %H:%M:%S.%L"), NAIVE),
    ("time (UTC)", stamps(), UTC),
    ("date,time", stamps("%d.%m.%Y,%H:%M:%S.%L"), NAIVE),
    ("time,ms", stamps("%Y-%m-%d %H:%M:%S,%L"), NAIVE),
    ("year,month,day,hour,minute,second", stamps("%Y,%m,%d,%H,%M,%S.%L"), NAIVE),
    ("time", stamps("%H:%M:%S.%L"), None),
    ("time", stamps("%M:%S.%L"), None),
    ("timestamp", UNIX_S + TIME, UTC),
    *(("timestamp", UNIX_S * 10**n + ROWS * 2 * 10 ** (n - 2), UTC) for n in (3, 6, 9)),
    ("secs,nsecs", [f"{UNIX_S + row // 50},{row % 50 * 20_000_000}" for row in ROWS], UTC),
    ("time", stamps("%Y%m%d%H%M%S%L"), NAIVE),
    ("time", stamps("%Y-%m-%dT%H:%M:%S.%L+01:00[Europe/Oslo]"), NAIVE + "+01:00"),
    ("ticks", (UNIX_S + 62_135_596_800) * 10**7 + ROWS * 200_000, NAIVE),
    ("timestamp", UNIX_S + 2_082_844_800 + TIME, None),
    ("t", TIME + 7, None),
    ("时间", TIME, None),
    ("millis", (65_000 + 20 * ROWS) % 65_536, None),
    ("time", 1_500_000_000 + 20_000 * ROWS, None),
]


def read(folder, header, times, **options):
    return famcore.read(write(folder, table(f"{header},x,y,z", times, ACC)), **options)


@pytest.mark.parametrize(("header", "times", "start"), SPELLINGS, ids=[s[0] for s in SPELLINGS])
@pytest.mark.parametrize("chunk_bytes", [content.PIECE_BYTES, 3_000])
def test_spellings_of_time(tmp_path, monkeypatch, header, times, start, chunk_bytes):
    monkeypatch.setattr(content, "PIECE_BYTES", chunk_bytes)
    recording = read(tmp_path, header, times)
    assert_rocking(recording)
    assert (recording.start and str(recording.start)) == start


def test_an_ambiguous_date_needs_its_option(tmp_path):
    times = stamps("%d/%m/%Y %H:%M:%S.%L", datetime(2026, 2, 1, 9))
    with pytest.raises(famcore.InputError, match="--day-first"):
        read(tmp_path, "time", times)
    assert read(tmp_path, "time", times, day_first=True).start == datetime(2026, 2, 1, 9)
    assert read(tmp_path, "time", times, day_first=False).start == datetime(2026, 1, 2, 9)


@pytest.mark.parametrize("date", ["%d/%m/%Y", "%m/%d/%Y"])
def test_midnight_settles_an_ambiguous_date(tmp_path, date):
    start = START.replace(day=4)
    assert read(tmp_path, "time", stamps(date + " %H:%M:%S.%L", start)).start == start


def test_steps_of_one_could_be_milliseconds_or_samples(tmp_path):
    with pytest.raises(famcore.InputError, match="--time-unit"):
        read(tmp_path, "time", ROWS)
    assert read(tmp_path, "time", ROWS, time_unit="ms").rate == pytest.approx(1000)
    assert_rocking(read(tmp_path, "time", ROWS, rate=50))


def test_a_counter_shows_lost_samples_across_its_wrap(tmp_path):
    counts = ROWS + 7 * (ROWS >= 252)
    np.testing.assert_allclose(read(tmp_path, "counter", counts % 256, rate=50).time, counts / 50)


def test_a_column_of_intervals_is_not_a_clock(tmp_path):
    intervals = np.random.default_rng(1).choice([0.02, 0.02, 0.021], len(ROWS))
    with pytest.raises(famcore.InputError, match="--rate"):
        read(tmp_path, "delta time", intervals)


@pytest.mark.parametrize(
    "times",
    [
        np.floor(TIME + 0.5),
        ROWS // 10 / 5 + ROWS % 10 / 1000,
        TIME + np.random.default_rng(2).uniform(0, 0.05, len(TIME)),
        TIME + 86_400 * (TIME > 2),
    ],
    ids=["whole seconds", "packets", "jitter", "gap"],
)
def test_uneven_times_are_kept_and_give_the_true_rate(tmp_path, times):
    recording = read(tmp_path, "time (s)", times)
    assert recording.rate == pytest.approx(50, rel=0.04)
    np.testing.assert_allclose(recording.time, times - times[0], atol=1e-5)


def test_only_the_first_row_of_a_packet_needs_a_time(tmp_path):
    recording = read(tmp_path, "time", ["" if row % 10 else row / 50 for row in ROWS])
    assert recording.rate == pytest.approx(50)
    np.testing.assert_allclose(recording.time, ROWS // 10 / 5)


def test_times_that_step_back_are_reported(tmp_path):
    with pytest.warns(famcore.DataWarning, match="step back"):
        assert len(read(tmp_path, "time", TIME % 4).time) == len(TIME)
    with pytest.raises(famcore.InputError, match="sort the rows"):
        read(tmp_path, "time", TIME[::-1])


@pytest.mark.parametrize("row", [0, 150])
def test_a_lone_wild_stamp_costs_one_sample(tmp_path, row):
    times = stamps()
    times[row] = "1970-01-01 00:00:00.000"
    with pytest.warns(famcore.DataWarning, match="no readable time"):
        recording = read(tmp_path, "time", times)
    np.testing.assert_allclose(recording.acc, np.delete(ACC, row, axis=0), atol=1e-5)


@pytest.mark.parametrize(
    ("start", "jump_s", "gap_s"),
    [
        (datetime(2026, 3, 29, 1, 59, 57), 3600, 0),
        (datetime(2026, 10, 25, 2, 59, 57), -3600, 0),
        (datetime(2026, 3, 29, 13, 59, 57), 3600, 3600),
    ],
)
def test_summer_time_neither_adds_nor_loses_an_hour(tmp_path, start, jump_s, gap_s):
    recording = read(tmp_path, "time", stamps(start=start, time=TIME + jump_s * (TIME >= 3)))
    np.testing.assert_allclose(recording.time, TIME + gap_s * (TIME >= 3), atol=1e-6)


def test_an_offset_may_change_within_a_file(tmp_path):
    winter = stamps("%Y-%m-%dT%H:%M:%S.%L+01:00", datetime(2026, 3, 29, 1, 59, 57))
    summer = stamps("%Y-%m-%dT%H:%M:%S.%L+02:00", datetime(2026, 3, 29, 2, 59, 57))
    assert_rocking(read(tmp_path, "time", winter[:150] + summer[150:]))


def test_hours_minutes_and_seconds_run_together_leave_no_gaps(tmp_path):
    for start in (START, datetime(2026, 3, 24, 9, 59, 58)):
        assert_rocking(read(tmp_path, "time", stamps("%H%M%S.%L", start)))


def test_a_year_of_two_digits_may_come_first(tmp_path):
    times = stamps("%d-%m-%y %H:%M:%S.%L")
    with pytest.raises(famcore.InputError, match="year first or last"):
        read(tmp_path, "time", times)
    assert read(tmp_path, "time", times, day_first=True).start == START


def test_an_unknown_spelling_is_quoted(tmp_path):
    with pytest.raises(famcore.InputError, match="'Tue Mar 24 23:59:57 2026' is not written like"):
        read(tmp_path, "time", stamps("%a %b %d %H:%M:%S %Y"))
