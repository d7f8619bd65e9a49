"""Holds the C of both published methods to their plain-Python twins."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import famcore
from reference import yang_hsu, zhang
from support.published import CHEST_AND_THIGHS, wearers, without_warnings

ZHANG_SITES = [CHEST_AND_THIGHS, ("right_thigh", "back"), ("left_thigh",), ("chest",)]
ZHANG_SETTINGS = [
    famcore.ZhangSettings(),
    famcore.ZhangSettings(cutoff_hz=4, median_mean_samples=5, gyr_weight=0.9, upright_max_deg=35),
]
YANG_HSU_SETTINGS = [
    famcore.YangHsuSettings(fall_still_s=3),
    famcore.YangHsuSettings(tilt_slope_deg_s=15, walking_max_tilting_s=1, fall_peak_m_s2=3),
]


def run(rate, sensors, method, thresholds, *samples):
    with without_warnings():
        tracker = famcore.Tracker(rate, sensors, method, settings=thresholds)
        return tracker.update_many(*samples) + tracker.flush()


def assert_same_activities(timeline, expected):
    found = timeline.epochs["activity"]
    assert found.tolist() == np.where(found == "no_data", found, expected).tolist()
    assert (found == "no_data").sum() <= 5


def assert_same_rows(table, names, expected):
    """The first column is text, and the others are numbers rounded to 0.01 or finer."""
    assert table[names[0]].tolist() == [row[0] for row in expected]
    for column, name in enumerate(names[1:], 1):
        assert_allclose(table[name], [row[column] for row in expected], atol=0.0051)


@settings(max_examples=16)
@given(wearers(ZHANG_SITES), st.sampled_from(ZHANG_SETTINGS), st.booleans())
def test_zhang_matches_its_twin(wearer, thresholds, has_gyr):
    rate, sensors, acc, gyr = wearer
    timeline = run(rate, sensors, "zhang", thresholds, acc, gyr if has_gyr else None)
    segments = [sensor.site if "thigh" in sensor.site else "trunk" for sensor in sensors]
    epochs, transitions = zhang.classify(
        acc, gyr if has_gyr else np.nan * gyr, rate, segments, thresholds
    )
    names, steps_hz, tilts_deg = map(np.array, zip(*epochs, strict=True))
    assert_same_activities(timeline, names)
    assert_allclose(timeline.epochs["step_frequency"], steps_hz, atol=0.00051)
    found_deg = np.array([event.tilt_deg for event in timeline if isinstance(event, famcore.Epoch)])
    known = ~np.isnan(tilts_deg) & (timeline.epochs["activity"] != "no_data")[:, None]
    assert_allclose(found_deg[known], tilts_deg[known], atol=0.0051)
    assert_same_rows(timeline.transitions, ("kind", "start", "end", "peak_lean_deg"), transitions)


@settings(max_examples=40)
@given(wearers([("waist",)], gaps_s=(0, 0.1, 1)), st.sampled_from(YANG_HSU_SETTINGS))
def test_yang_hsu_matches_its_twin(wearer, thresholds):
    rate, sensors, acc, _ = wearer
    timeline = run(rate, sensors, "yang_hsu", thresholds, acc)
    names, transitions, falls = yang_hsu.classify(acc[:, 0], rate, thresholds)
    assert_same_activities(timeline, names)
    assert_same_rows(timeline.transitions, ("kind", "start", "end", "peak_lean_deg"), transitions)
    assert_same_rows(timeline.falls, ("stage", "time"), falls)
