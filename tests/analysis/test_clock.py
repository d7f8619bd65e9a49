import time as clock
import tracemalloc
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import famcore
from famcore import InputError, Recording
from famcore._analysis.lanes import Lane
from famcore._analysis.trackers import QuietTracker
from famcore._io.binary import content
from support.wearing import (
    ROUND_S,
    START,
    analyze_with_warnings,
    during,
    follows_round,
    recordings_of,
    still,
    worn,
    write_table,
)

OSLO = ZoneInfo("Europe/Oslo")


def rounds_at(*starts_s, rate=25):
    acc = worn(rate=rate)
    time = np.concatenate([start + np.arange(len(acc)) / rate for start in starts_s])
    return recordings_of(np.concatenate([acc] * len(starts_s)), rate=rate, time=time)


@pytest.mark.parametrize("rate", [25, 100 / 3, 51.2, 24.9871, 400])
def test_gaps_stay_gaps(rate):
    starts = (0, 200, 1000, 90_000, 93_017)
    timeline = famcore.analyze(rounds_at(*starts, rate=rate))
    epochs, steps = timeline.epochs, timeline.steps["time"].reshape(len(starts), -1)
    assert np.array_equal(epochs["time"], np.arange(len(epochs["time"])))
    assert len(epochs["time"]) - starts[-1] in (ROUND_S - 1, ROUND_S)
    assert all(follows_round(timeline, start) for start in starts)
    assert during(timeline, 1000 + ROUND_S, 90_000) == {"no_data"}
    assert np.isnan(epochs["intensity"][1000 + ROUND_S : 90_000]).all()
    assert np.ptp(steps - np.c_[list(starts)], axis=0).max() < 0.1
    assert 0 < timeline.transitions["duration_s"].max() < 10


def test_a_long_gap_costs_only_its_epochs(monkeypatch):
    skipped_s, skip = [], QuietTracker.skip
    monkeypatch.setattr(QuietTracker, "skip", lambda t, s: skipped_s.append(s) or skip(t, s))
    given = rounds_at(0, 20 * 86_400)
    famcore.analyze(recordings_of(worn()))  # loads the modules
    tracemalloc.start()
    timeline = famcore.analyze(given)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert timeline.summary()["seconds"]["no_data"] == 20 * 86_400 - ROUND_S
    assert peak_bytes < 1.1 * timeline._records.nbytes
    assert skipped_s == [300]


def test_a_silent_sensor_does_not_make_the_other_pile_up(tmp_path, monkeypatch):
    monkeypatch.setattr(content, "PIECE_BYTES", 1 << 16)
    acc = np.concatenate([worn()] * 20)
    acc[len(worn()) : -len(worn()), 1] = np.nan
    path = write_table(tmp_path / "both.csv", acc)
    path.write_text(path.read_text().replace("nan", ""))
    waiting, paste = [], Lane.paste

    def spy(lane, *arguments):
        waiting.append(sum(len(rows) for _, rows in lane.runs))
        return paste(lane, *arguments)

    monkeypatch.setattr(Lane, "paste", spy)
    timeline, _ = analyze_with_warnings(path)
    assert follows_round(timeline, 19 * ROUND_S)
    assert max(waiting) < len(acc) / 3


def test_an_impossible_span_is_refused():
    with pytest.raises(InputError, match="over the limit of 400"):
        famcore.analyze(rounds_at(0, 500 * 86_400))


@pytest.mark.parametrize("missing_s", [20, 2000])
def test_missing_samples_at_either_end_keep_their_time(missing_s):
    missing = np.full((25 * missing_s, 2, 3), np.nan)
    timeline = famcore.analyze(recordings_of(np.concatenate([missing, worn(), missing])))
    assert follows_round(timeline, missing_s)
    assert timeline.summary()["seconds"]["no_data"] == 2 * missing_s


def test_rates_starts_and_offsets_are_brought_together():
    back = Recording(100, worn(rate=100)[:, 0], start=datetime(2026, 3, 2, 8, tzinfo=UTC))
    late = datetime(2026, 3, 2, 3, 0, 4, tzinfo=timezone(timedelta(hours=-5)))
    thigh = Recording(25, worn()[25 * 4 :, 1], start=late)
    timeline = famcore.analyze({"back": back, "right_thigh": thigh}, timezone="Europe/Oslo")
    assert follows_round(timeline)
    assert timeline.start.isoformat() == "2026-03-02T09:00:00+01:00"
    assert np.isnan(timeline.epochs["right_thigh_tilt_deg"]).nonzero()[0].tolist() == [0, 1, 2, 3]


def test_a_fast_sensor_keeps_its_impact():
    acc = worn((("walking", 20), ("fall", 30)), ("waist",), 1000)
    assert famcore.analyze(recordings_of(acc, ["waist"], 1000)).summary()["falls"] == 1


def test_jittery_repeated_and_backward_stamps():
    time = np.arange(len(worn())) / 25
    time += np.random.default_rng(0).normal(0, 0.015, len(time))
    time[1000:1003] = time[1000]
    time[3000:] -= 3600
    timeline, warned = analyze_with_warnings(recordings_of(worn(), time=time))
    assert follows_round(timeline)
    assert "back: the clock was set back" in warned


@pytest.mark.parametrize(
    ("start", "jump_s", "offset"),
    [(datetime(2026, 3, 29, 1, 59), 3600, 1), (datetime(2026, 10, 25, 2, 59), -3600, 2)],
)
@pytest.mark.parametrize("follows_wall_clock", [False, True])
def test_summer_time_neither_adds_nor_loses_an_hour(start, jump_s, offset, follows_wall_clock):
    time = np.arange(len(worn())) / 25
    time[25 * 60 :] += jump_s * follows_wall_clock
    timeline = famcore.analyze(recordings_of(worn(), time=time, start=start), timezone=OSLO)
    assert timeline.summary()["duration_s"] == ROUND_S
    assert follows_round(timeline)
    assert timeline.start.astimezone(UTC) == start.replace(tzinfo=UTC) - timedelta(hours=offset)


def test_parts_in_a_named_zone_keep_their_true_distance():
    starts = [datetime(2026, 3, 29, hour, tzinfo=OSLO) for hour in (3, 1)]
    parts = [Recording(25, worn()[:, 0], start=start) for start in starts]
    timeline = famcore.analyze({"back": parts})
    assert timeline.summary()["duration_s"] == 3600 + ROUND_S
    assert timeline.start == starts[1]


def test_the_computers_zone_changes_nothing(tmp_path, cli, monkeypatch):
    if not hasattr(clock, "tzset"):
        pytest.skip("this system cannot change a process's zone")
    path = write_table(tmp_path / "a.csv", worn(), start=datetime(2026, 3, 29, 1, 59))
    printed = []
    for zone in ("Europe/Oslo", "America/Lima"):
        with monkeypatch.context() as patch:
            patch.setenv("TZ", zone)
            clock.tzset()
            printed.append(cli("analyze", path, "--json").out)
        clock.tzset()
    assert printed[0] == printed[1]
    assert '"start": "2026-03-29T01:59:00"' in printed[0]


def test_overlapping_parts_count_once():
    later = START + timedelta(seconds=80)
    parts = [
        Recording(25, worn()[25 * 80 :, 0], start=later),
        Recording(25, worn()[: 25 * 100, 0], start=START),
    ]
    timeline, warned = analyze_with_warnings({"back": parts})
    assert timeline == famcore.analyze({"back": Recording(25, worn()[:, 0])})
    assert "overlaps an earlier file" in warned


def test_a_sensor_with_no_date_starts_with_the_others():
    given = recordings_of(worn()) | recordings_of(worn(), ["back"], start=START)
    timeline, warned = analyze_with_warnings(given)
    assert (timeline.start, follows_round(timeline)) == (START, True)
    assert "no date is given" in warned


CHANGES = [(datetime(2026, 3, 29, 1, 59), 3600), (datetime(2026, 10, 25, 2, 59), -3600)]


@pytest.mark.parametrize(("start", "jump_s"), CHANGES)
def test_a_short_gap_may_hide_the_change_of_summer_time(start, jump_s):
    time_s = np.arange(len(worn())) / 25
    kept = np.abs(time_s - 60) >= 5
    recordings = recordings_of(
        worn()[kept], time=(time_s + jump_s * (time_s > 60))[kept], start=start
    )
    summary = famcore.analyze(recordings, timezone="Europe/Oslo").summary()
    assert (summary["duration_s"], summary["seconds"]["no_data"]) == (ROUND_S, 10)


@pytest.mark.parametrize(("start", "jump_s"), CHANGES)
def test_summer_time_carries_into_the_next_file(tmp_path, start, jump_s):
    time_s = np.arange(2 * 3600 * 8) / 8
    acc, wall_s = still([1, 1, 1], 2 * 3600, 8)[:, None], time_s + jump_s * (time_s >= 60)
    paths = [
        write_table(tmp_path / f"{rows.start}.csv", acc[rows], ["back"], 8, start, wall_s[rows])
        for rows in (slice(0, 50_000), slice(50_000, None))
    ]
    assert analyze_with_warnings(paths)[0].summary()["duration_s"] == 2 * 3600
    np.testing.assert_allclose(famcore.read(*paths).time, time_s, atol=1e-4)
