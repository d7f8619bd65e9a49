import pytest

import famcore
from famcore import simulate


def activities(script, sites):
    timeline = famcore.analyze(simulate.wearer(script, sites).recordings)
    return list(timeline.epochs["activity"]), timeline


def test_a_rise_shows_that_the_recording_began_seated():
    labels, _ = activities([("sitting", 40), ("standing", 10), ("walking", 20)], ["waist"])
    assert set(labels[:39]) == {"sitting"}
    assert set(labels[44:49]) == {"standing"}


def test_stooping_in_that_seat_is_no_lean():
    script = [("sitting_stooped", 20), ("sitting", 10), ("standing", 10), ("walking", 20)]
    labels, timeline = activities(script, ["chest"])
    assert set(labels[:18]) == {"sitting"}
    assert len(timeline.leans["time"]) == 0


@pytest.mark.parametrize("sites", [["waist"], ["waist", "right_thigh"]])
@pytest.mark.parametrize("seated_s", [3, 15])
def test_standing_before_a_seat_is_taken_stays_standing(sites, seated_s):
    script = [("walking", 20), ("standing", 20), ("sitting", seated_s), ("standing", 10)]
    labels, _ = activities(script, sites)
    assert set(labels[22:39]) == {"standing"}
