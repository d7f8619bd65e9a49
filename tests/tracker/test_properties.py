"""What must make no difference to the events."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import famcore
from support.published import wearers
from support.tracking import BACK_AND_THIGH, THREE, WAIST, run, wearer

SITES = [WAIST, BACK_AND_THIGH, THREE, ("left_thigh",)]
RATES = (12.5, 20, 50, 102.4)
QUARTER_TURNS = np.rint(Rotation.create_group("O").as_matrix())
pytestmark = pytest.mark.filterwarnings("ignore::famcore.DataWarning")


def events_of(rate, sensors, acc, gyr, **stamps):
    tracker = famcore.Tracker(rate, sensors)
    return [*tracker.update_many(acc, gyr, **stamps), *tracker.flush()]


@given(
    wearers(SITES, RATES),
    st.lists(st.integers(0, 900), max_size=6),
    st.booleans(),
    st.booleans(),
    st.sampled_from([copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))]),
)
def test_chunking_copying_and_pickling(person, cuts, is_mounted, is_stamped, duplicate):
    rate, sensors, acc, gyr = person
    sensors = sensors if is_mounted else [sensor.site for sensor in sensors]
    time = (np.arange(len(acc)) + 0.2 * np.sin(np.arange(len(acc)))) / rate + 1000

    def stamps(rows):
        return {"time": time[rows]} if is_stamped else {}

    expected = events_of(rate, sensors, acc, gyr, **stamps(slice(None)))
    tracker = famcore.Tracker(rate, sensors)
    events = [e for n in range(len(acc)) for e in tracker.update(acc[n], gyr[n], **stamps(n))]
    assert [*events, *tracker.flush()] == expected

    tracker.reset()
    events = []
    for rows in np.split(np.arange(len(acc)), np.cumsum(cuts, dtype=int)):
        events += tracker.update_many(acc[rows], gyr[rows], **stamps(rows))
        original, tracker = tracker, duplicate(tracker)
        original.flush()
    assert [*events, *tracker.flush()] == expected


def axis_name(vector):
    index = np.abs(vector).argmax()
    return "-+"[int(vector[index] > 0)] + "xyz"[index]


@given(wearers(SITES, RATES), st.lists(st.integers(0, 23), min_size=3, max_size=3), st.booleans())
def test_remounting_by_any_quarter_turn(person, choices, is_mounted):
    rate, sensors, acc, gyr = person
    turns = QUARTER_TURNS[choices[: len(sensors)]]
    turned = [
        famcore.Sensor(sensor.site, up=axis_name(turn[:, 2]), forward=axis_name(turn[:, 0]))
        for sensor, turn in zip(sensors, turns, strict=True)
    ]
    if not is_mounted:
        sensors = turned = [sensor.site for sensor in sensors]
    turned_acc, turned_gyr = (np.einsum("sij,nsj->nsi", turns, each) for each in (acc, gyr))
    assert events_of(rate, turned, turned_acc, turned_gyr) == events_of(rate, sensors, acc, gyr)


@settings(max_examples=10)
@given(wearers([THREE]), st.permutations(range(3)))
def test_the_order_of_sensors(person, order):
    rate, sensors, acc, gyr = person
    reordered = events_of(rate, [sensors[i] for i in order], acc[:, order], gyr[:, order])
    for found, expected in zip(reordered, events_of(rate, sensors, acc, gyr), strict=True):
        if isinstance(found, famcore.Epoch):
            assert found.activity == expected.activity
            np.testing.assert_equal(found.tilt_deg, np.take(expected.tilt_deg, order))
        else:
            assert found == expected


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda acc: acc.astype(np.float32),
        lambda acc: acc.astype(">f8"),
        lambda acc: np.repeat(acc, 2, axis=-1)[..., ::2],
    ],
)
def test_the_kind_of_array(convert):
    person = wearer((("standing", 3), ("walking", 8)), BACK_AND_THIGH)
    acc = person.acc.astype(np.float32).astype(float)
    tracker = famcore.Tracker(person.rate, person.sensors)
    singly = [event for frame in convert(acc) for event in tracker.update(frame)]
    assert [*singly, *tracker.flush()] == list(run(person, convert(acc))) == list(run(person, acc))
