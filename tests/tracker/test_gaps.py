"""Missing samples, skip() and uneven time stamps."""

import numpy as np
import pytest

import famcore
from support.tracking import THREE, WAIST, during, kinds, run, wearer, with_gap

SCRIPT = (("standing", 10), ("walking", 20), ("sitting", 30), ("standing", 15))


@pytest.mark.parametrize("sites", [WAIST, THREE])
def test_a_gap_is_no_data_and_tracking_recovers(sites):
    person = wearer(SCRIPT, sites)
    timeline = run(person, with_gap(person, 42, 50))
    assert during(timeline, 42, 50) == {"no_data"}
    assert during(timeline, 37, 42) == during(timeline, 51, 59) == {"sitting"}
    assert kinds(timeline) == ["stand_to_sit", "sit_to_stand"]
    assert np.isnan(timeline.epochs["intensity"][42:50]).all()

    tracker = famcore.Tracker(50, person.sensors)
    skipped = tracker.update_many(person.acc[: 42 * 50])
    for _ in range(800):
        skipped += tracker.skip(0.01)  # half a sample each
    assert tracker.activity == "no_data"
    assert skipped + tracker.update_many(person.acc[50 * 50 :]) + tracker.flush() == timeline


@pytest.mark.parametrize("lost", [[0], [1], [1, 2], [0, 2]])
def test_the_other_sensors_carry_on(lost):
    person = wearer(SCRIPT, THREE)
    timeline = run(person, with_gap(person, 15, 75, lost))
    found = [during(timeline, start, start + 8) for start in (20, 45, 66)]
    assert found == [{"walking"}, {"sitting"}, {"standing"}]
    assert [i for i in range(3) if np.isnan(timeline.epochs[f"{THREE[i]}_tilt_deg"][20])] == lost


@pytest.mark.parametrize("sites", [WAIST, THREE])
def test_scattered_losses_change_little(sites):
    person = wearer(SCRIPT, sites)
    acc = person.acc.copy()
    acc[np.random.default_rng(0).random(acc.shape[:2]) < 0.1] = np.nan
    timeline = run(person, acc)
    assert kinds(timeline) == ["stand_to_sit", "sit_to_stand"]
    assert len(timeline.steps["time"]) == pytest.approx(len(person.steps), abs=2)


def test_stamps_undo_jitter_and_a_wrong_rate_and_show_gaps():
    person = wearer(SCRIPT, THREE, 57)
    time = np.arange(len(person.acc)) / 57
    kept = (time < 42) | (time >= 50)
    time[1:] += np.random.default_rng(0).uniform(-0.004, 0.004, len(time) - 1)
    tracker = famcore.Tracker(50, person.sensors)
    timeline = tracker.update_many(person.acc[kept], time=1.7e9 + time[kept]) + tracker.flush()
    assert during(timeline, 42, 50) == {"no_data"}
    assert timeline.transitions["start"] == pytest.approx([30, 60], abs=0.7)
    assert np.mean(timeline.epochs["step_frequency"][14:27]) == pytest.approx(1.8, rel=0.03)
