import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import famcore
from support.wearing import (
    ROUND_S,
    G,
    analyze_with_warnings,
    during,
    follows_round,
    recordings_of,
    still,
    worn,
)

RATE, HOUR = 20, 3600
FLAT, ON_THE_BACK, ON_THE_SIDE = [0, 0, 1], [0.15, 0.1, 1], [1, 0.1, 0.3]


def between_rounds(*middle, **options):
    day = worn(rate=RATE)[:, 0]
    recording = famcore.Recording(RATE, np.concatenate([day, *middle, day]), **options)
    return analyze_with_warnings({"back": recording})


@pytest.mark.parametrize("noise", [0, 0.02, 0.13])
@pytest.mark.parametrize(("direction", "hours"), [(FLAT, 1.1), (ON_THE_SIDE, 2)])
def test_a_table_is_not_worn(direction, hours, noise):
    timeline, _ = between_rounds(still(direction, hours * HOUR, RATE, noise))
    assert during(timeline, ROUND_S, ROUND_S + round(hours * HOUR)) == {"not_worn"}
    assert timeline.summary()["seconds"]["not_worn"] < hours * HOUR + 60
    assert timeline.summary()["falls"] == 0


def test_a_sensor_comes_back_from_the_table_upside_down():
    day = worn(rate=RATE)[:, 0]
    acc = np.concatenate([day, still(FLAT, 2 * HOUR, RATE), day * [-1, -1, 1]])
    timeline, warned = analyze_with_warnings({"back": famcore.Recording(RATE, acc)})
    assert "another way round at about 2:02:5" in warned
    assert "lying" not in during(timeline, 2 * HOUR, 2 * HOUR + ROUND_S + 115)
    assert during(timeline, -30, -12) == {"lying"}


def test_a_knock_on_the_table_is_not_wear():
    half, knock = still(FLAT, 1.1 * HOUR, RATE), still(FLAT, 2, RATE, noise=2)
    timeline, _ = between_rounds(half, knock, half[: 600 * RATE])
    assert during(timeline, ROUND_S, ROUND_S + HOUR + 900) == {"not_worn"}


def test_sleep_with_no_sign_of_breath_is_lying():
    poses = [(ON_THE_BACK, 90), (ON_THE_SIDE, 70), (FLAT, 50), (ON_THE_SIDE, 30)]
    timeline, _ = between_rounds(*(still(pose, 60 * minutes, RATE) for pose, minutes in poses))
    assert during(timeline, ROUND_S + 10, ROUND_S + 4 * HOUR - 5) == {"lying"}


def test_breath_keeps_a_motionless_sleeper_worn():
    night = still(FLAT, 4.5 * HOUR, RATE)
    night[:, 1] += 0.005 * G * np.sin(2 * np.pi * 0.25 * np.arange(len(night)) / RATE)
    timeline, _ = between_rounds(night)
    assert during(timeline, ROUND_S + 10, ROUND_S + 4 * HOUR) == {"lying"}


def test_the_other_sensor_carries_on_alone():
    acc = np.concatenate([worn()] * 2)
    acc[len(worn()) :, 0] = still(FLAT, ROUND_S)
    timeline, warned = analyze_with_warnings(recordings_of(acc))
    assert during(timeline, ROUND_S + 5, ROUND_S + 28) == {"sitting"}
    assert during(timeline, ROUND_S + 57, ROUND_S + 88) == {"walking"}
    assert "while another sensor was worn, so falls were not watched for" in warned


def test_a_dropped_sensor_is_told_of_and_is_no_fall():
    impact = still([0, 1, 1], 0.2, RATE) * 5
    timeline, warned = between_rounds(impact, still(FLAT, 2 * HOUR, RATE))
    assert timeline.summary()["falls"] == 0
    assert "after an impact at 0:02:40 from the start" in warned


@pytest.mark.parametrize(("idle_s", "activity"), [(900, "lying"), (3 * HOUR, "not_worn")])
def test_idle_sleep_is_stillness(idle_s, activity):
    acc, asleep_s = worn()[:, 0], 145
    time = np.arange(len(acc)) / 25
    time[25 * asleep_s :] += idle_s
    recording = famcore.Recording(25, acc, time=time, idle=[(asleep_s, asleep_s + idle_s)])
    timeline = famcore.analyze({"back": recording})
    assert during(timeline, asleep_s, asleep_s + idle_s) == {activity}
    assert timeline.summary()["duration_s"] == ROUND_S + idle_s


def with_poses(directions):
    return np.concatenate([worn()[:, 0], *(still(pose, 12) for pose in directions)])


def test_gain_and_offset_are_undone():
    true = with_poses(Rotation.random(24, random_state=1).apply([0, 0, 1]))
    wrong = (true - [0.9, -0.5, 0.7]) / [1.06, 0.95, 1.03]
    tilts = [
        analyze_with_warnings({"back": famcore.Recording(25, acc)})[0].epochs["back_tilt_deg"]
        for acc in (true, wrong)
    ]
    tracker = famcore.Tracker(25, famcore.Sensor("back", "+y", "+z"))
    uncorrected = tracker.update_many(wrong).epochs["back_tilt_deg"]
    lying = slice(130, 148)
    assert np.abs(tilts[1] - tilts[0])[lying].max() < 0.5
    assert np.abs(uncorrected[lying] - tilts[0][lying]).min() > 1


def test_poses_in_one_plane_give_no_calibration():
    angles = np.linspace(0, 6, 20)
    acc = 1.05 * with_poses(np.column_stack([0 * angles, np.cos(angles), np.sin(angles)]))
    timeline, _ = analyze_with_warnings({"back": famcore.Recording(25, acc)})
    assert "back: not calibrated: it was still in too few directions" in timeline._provenance.notes


def test_clipping_is_warned_of():
    acc = worn((("standing", 5), ("running", 20)), rate=50)
    famcore.analyze(recordings_of(acc, rate=50))
    _, warned = analyze_with_warnings(recordings_of(acc.clip(-1.5 * G, 1.5 * G), rate=50))
    count = np.sum(np.abs(acc[:, 0]) >= 1.5 * G)
    assert f"back: {count:,} values are clipped at 1.5 g" in warned


def test_a_sensor_that_stops_early_is_warned_of():
    given = recordings_of(worn()) | recordings_of(worn()[: 25 * 10], ["back"])
    timeline, warned = analyze_with_warnings(given)
    assert "back: it has no data for 0:02:30 in which another sensor has" in warned
    assert not follows_round(timeline)  # a thigh alone cannot tell this lying from sitting
    assert during(timeline, 57, 88) == {"walking"}
