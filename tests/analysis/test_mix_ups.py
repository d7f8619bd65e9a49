"""Sensors that are not what, where or when they are said to be."""

from datetime import timedelta

import numpy as np
import pytest

import famcore
from support.wearing import (
    START,
    analyze_with_warnings,
    follows_round,
    recordings_of,
    worn,
    write_table,
)

ERRANDS = tuple(
    action
    for seconds in (9, 14, 11, 20, 8, 16, 12, 10)
    for action in (("standing", seconds), ("walking", 30 - seconds))
)


def doubts(recordings):
    return analyze_with_warnings(recordings)[1]


def test_swapped_sensors():
    assert "may be swapped" in doubts(recordings_of(worn()[:, ::-1]))
    assert not doubts(recordings_of(worn()))


def test_one_sensor_given_twice():
    assert "hold the same data" in doubts(recordings_of(worn()[:, [0, 0]]))


@pytest.mark.parametrize(
    ("lag_s", "told"), [(0, ""), (12, "0:00:12 ahead"), (-7, "0:00:07 behind")]
)
def test_clocks_that_disagree(lag_s, told):
    recordings = recordings_of(worn(ERRANDS), start=START)
    recordings["right_thigh"].start += timedelta(seconds=lag_s)
    found = doubts(recordings)
    assert told in found if told else not found


def test_a_thigh_said_to_face_backward():
    thigh = famcore.Recording(25, worn()[:, 1])
    assert "not forward" in doubts({famcore.Sensor("right_thigh", "+y", "-z"): thigh})
    assert not doubts({famcore.Sensor("right_thigh", "+y", "+z"): thigh})


def test_a_wrong_range_setting():
    assert "at rest it often reads 2 g" in doubts(recordings_of(2 * worn()))


def test_a_file_given_as_another_site(tmp_path):
    path = write_table(tmp_path / "a.csv", worn()[:, :1], ["back"])
    assert "its columns say back" in doubts({"left_thigh": path})
    assert not doubts({"waist": path})


def test_a_thigh_with_no_side_is_used_and_a_sensor_with_no_site_is_told_of(tmp_path):
    path = write_table(tmp_path / "a.csv", worn(), ["back", "thigh"])
    assert follows_round(famcore.analyze(path))
    assert "leg names no site" in doubts(write_table(path, worn(), ["back", "leg"]))


def test_times_full_of_holes_never_end_quietly():
    time = np.arange(len(worn())) * 40.0
    with pytest.raises(famcore.InputError, match=r"no second of usable.*--time-unit"):
        famcore.analyze(recordings_of(worn()[:200], time=time[:200]))


def test_a_turn_that_no_walk_follows():
    turned = worn((("sitting", 150),)) * [-1, -1, 1]
    assert "back: it is upside down from 0:02:40" in doubts(
        recordings_of(np.vstack([worn(), turned]))
    )
