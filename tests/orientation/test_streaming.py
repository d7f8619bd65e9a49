"""What holds for all three filters."""

import copy
import pickle
import threading
import warnings
import weakref

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from famcore import DataWarning, InputError
from famcore.orientation import Adaptive, Madgwick, Mahony
from support.motions import errors_deg, sensed, still, tilt_errors_deg, tumble, tumbling

pytestmark = pytest.mark.parametrize("kind", [Madgwick, Mahony, Adaptive])
MOTION = tumble(8, rest_s=1)


@pytest.mark.parametrize("angles", [(0, 0, 0), (0, 0, 180), (30, 90, 0), (0, -90, 40), (180, 0, 0)])
def test_starts_at_the_first_sample_and_stays(kind, angles):
    motion = still(4, Rotation.from_euler("ZYX", angles, degrees=True), noise=0)
    nine = errors_deg(kind(50).update_many(*motion.readings), motion.truth)
    six = tilt_errors_deg(kind(50).update_many(motion.acc, motion.gyr), motion.truth)
    assert max(nine[0], six[0]) < 1e-6
    assert max(nine.max(), six.max()) < 0.2


@pytest.mark.parametrize("rate", [25, 100, 1000])
def test_follows_a_tumble(kind, rate):
    motion = tumble(10, rate, seed=rate, rest_s=1)
    assert errors_deg(kind(rate).update_many(*motion.readings), motion.truth).max() < 100 / rate + 2


@pytest.mark.filterwarnings("ignore:acc averages")
def test_warns_once_of_degrees_per_second_and_not_of_a_glitch(kind):
    acc, gyr, _ = tumble(20).readings
    live = kind(100)
    with pytest.warns(DataWarning, match="°/s") as caught:
        list(map(live.update, acc, np.degrees(gyr)))
    assert sum("°/s" in str(each.message) for each in caught) == 1
    live.reset()
    with pytest.warns(DataWarning, match="°/s"):
        live.update_many(acc, np.degrees(gyr))
    gyr[:20], gyr[500:1000] = 500, 5000
    with warnings.catch_warnings(action="error"):
        kind(100).update_many(acc, gyr)


def test_follows_uneven_steps(kind):
    dt = np.random.default_rng(0).choice([0.005, 0.02], 20).repeat(50)
    motion = sensed(np.cumsum(dt), tumbling(rest_s=1))
    assert errors_deg(kind(100).update_many(*motion.readings, dt=dt), motion.truth).max() < 3
    assert errors_deg(kind(100).update_many(*motion.readings), motion.truth).max() > 20


@given(cuts=st.lists(st.integers(0, 400), max_size=4), nine_axes=st.booleans())
def test_any_split_gives_the_same_bits(kind, cuts, nine_axes):
    readings = [channel.copy() for channel in MOTION.readings[: 2 + nine_axes]]
    for i, cut in enumerate(cuts):
        readings[i % len(readings)][cut // 2] = np.nan
    live = kind(50)
    pieces = zip(*(np.split(channel, sorted(cuts)) for channel in readings), strict=True)
    found = np.concatenate([live.update_many(*piece) for piece in pieces])
    live.reset()
    assert np.array_equal(found, [live.update(*row) for row in zip(*readings, strict=True)])


def test_dt_may_be_one_number(kind):
    wanted = kind(50).update_many(*MOTION.readings)
    live = kind(40)
    assert np.array_equal(live.update_many(*MOTION.readings, dt=0.02), wanted)
    live.reset()
    rows = zip(*MOTION.readings, strict=True)
    assert np.array_equal([live.update(*row, dt=0.02) for row in rows], wanted)


@pytest.mark.parametrize("channel", range(3))
@pytest.mark.parametrize("value", [np.nan, np.inf, -1e300])
def test_a_missing_sample_does_not_spoil_the_rest(kind, channel, value):
    readings = [array.copy() for array in MOTION.readings]
    readings[channel][[0, 200], 1] = value
    assert errors_deg(kind(50).update_many(*readings), MOTION.truth)[1:].max() < 4


def test_a_lost_packet_of_zeros_is_bridged(kind):
    readings = [array.copy() for array in MOTION.readings]
    for array in readings:
        array[200:203] = 0
    assert errors_deg(kind(50).update_many(*readings), MOTION.truth)[203:].max() < 4


@pytest.mark.parametrize("absent", [np.nan, 0])
def test_an_absent_field_is_six_axes(kind, absent):
    found = kind(50).update_many(MOTION.acc, MOTION.gyr, np.full_like(MOTION.mag, absent))
    assert np.array_equal(found, kind(50).update_many(MOTION.acc, MOTION.gyr))


def test_starts_afresh_after_a_gap(kind):
    live, later = kind(50), tumble(4, seed=5, rest_s=1)
    live.update_many(*MOTION.readings)
    live.update_many(*np.full((3, 50, 3), np.nan))
    assert errors_deg(live.update_many(*later.readings), later.truth)[50:].max() < 4


@pytest.mark.filterwarnings("ignore::famcore.DataWarning")
@given(seed=st.integers(0, 1000), rate=st.sampled_from([1, 8, 100, 4000]))
def test_wild_input_gives_unit_quaternions(kind, seed, rate):
    random = np.random.default_rng(seed)
    scales = random.choice([0, 1e-300, 1e-49, 1e-3, 1, 10, 500, 5e3, 1e49, np.nan], (3, 60, 1))
    readings = random.normal(size=(3, 3000, 3)) * scales.repeat(50, axis=1)
    dt = random.choice([0, 1e-300, 0.01, 0.4, 1e300], 3000, p=[0.1, 0.1, 0.4, 0.399, 0.001])
    found = kind(rate).update_many(*readings, dt=dt if seed % 2 else None)
    np.testing.assert_allclose(np.linalg.norm(found, axis=1), 1, atol=1e-9)


@pytest.mark.parametrize(
    "form",
    [np.ndarray.tolist, np.asfortranarray, np.float32, pd.DataFrame, lambda a: a.astype(">f8")],
)
def test_takes_any_array_like(kind, form):
    readings = [channel[:20].astype(np.float32).astype(float) for channel in MOTION.readings]
    wanted = kind(50).update_many(*readings)
    assert np.array_equal(kind(50).update_many(*map(form, readings)), wanted)
    first = kind(50).update(acc=tuple(readings[0][0]), gyr=[0, 0, 0], mag=readings[2][0])
    assert np.array_equal(first, wanted[0])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda live: live.update([1, 2], [0, 0, 0]), r"acc must have shape \(3,\)"),
        (lambda live: live.update([0, 0, 9], None), "gyr must be an array"),
        (lambda live: live.update([0, 0, 9], [1, 0, 0], dt=-0.1), "dt must be"),
        (lambda live: live.update([0, 0, 9], [1, 0, 0], dt=np.nan), "dt must be"),
        (lambda live: live.update_many(MOTION.acc.T, MOTION.gyr), "transpose"),
        (lambda live: live.update_many(MOTION.acc, MOTION.gyr, MOTION.mag[1:]), "mag has 399"),
        (lambda live: live.update_many(MOTION.acc, MOTION.gyr, dt=[1, 2]), "dt must be one"),
        (lambda live: live.update_many(MOTION.acc, MOTION.gyr, dt=np.inf), "infinite"),
        (lambda live: type(live)(0.01), "rate must be"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(kind, call, cause):
    live = kind(50)
    live.update_many(*MOTION.readings)
    before = pickle.dumps(live)
    with pytest.raises(InputError, match=cause):
        call(live)
    assert pickle.dumps(live) == before


@pytest.mark.parametrize("clone", [copy.copy, lambda live: pickle.loads(pickle.dumps(live))])
def test_a_clone_resumes_exactly(kind, clone):
    live = kind(50)
    live.update_many(*(channel[:203] for channel in MOTION.readings))
    other, rest = clone(live), [channel[203:] for channel in MOTION.readings]
    assert np.array_equal(other.update_many(*rest), live.update_many(*rest))
    other.reset()
    assert np.array_equal(other.update_many(*rest), kind(50).update_many(*rest))


def test_a_tampered_or_foreign_state_is_refused(kind):
    settings, sealed = kind(50).__reduce__()[2]
    flipped = sealed[:-1] + bytes([sealed[-1] ^ 1])
    foreign = (Mahony if kind is Madgwick else Madgwick)(50).__reduce__()[2]
    other_rate = (51.0, *settings[1:])
    for state in [(settings, flipped), (settings, sealed[1:]), (other_rate, sealed), foreign, 7]:
        with pytest.raises(InputError, match="damaged"):
            kind(50).__setstate__(state)


def test_a_filter_without_init_is_refused(kind):
    with pytest.raises(RuntimeError, match="__init__"):
        kind.__new__(kind).update([0, 0, 9.8], [0, 0, 0])


def test_a_second_thread_is_refused_and_corrupts_nothing(kind):
    readings = [np.tile(channel, (200, 1)) for channel in MOTION.readings]
    shared, refused, accepted = kind(50), threading.Event(), []

    def feed():
        while not refused.is_set() and len(accepted) < 200:
            try:
                accepted.append(shared.update_many(*readings)[-1].copy())
            except RuntimeError:
                refused.set()

    threads = [threading.Thread(target=feed) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    alone = kind(50)
    for _ in accepted:
        alone.update_many(*readings)
    assert refused.is_set()
    assert np.array_equal(shared.update_many(*readings), alone.update_many(*readings))


@pytest.mark.parametrize("keep", [lambda q: q, lambda q: q[1:], memoryview])
def test_a_result_that_is_kept_is_never_written_again(kind, keep):
    stream = kind(100)
    kept = keep(stream.update((0, 0, 9.8), (0, 0, 0)))
    before = np.array(kept)
    for _ in range(5):
        stream.update((0, 3, 9.8), (1, 2, 3))
    assert np.array_equal(kept, before)


@pytest.mark.parametrize(
    "alter",
    [
        lambda q: q.setflags(write=False),
        lambda q: q.resize(1, refcheck=False),
        lambda q: q.resize((2, 2), refcheck=False),
        lambda q: q.__setstate__(np.zeros(4, np.float32).__reduce__()[2]),
        lambda q: q.__setstate__(np.zeros(4, ">f8").__reduce__()[2]),
        weakref.ref,
    ],
)
def test_what_was_done_to_one_result_never_shows_in_another(kind, alter):
    stream = kind(100)
    for _ in range(5):
        quaternion = stream.update((0, 0, 9.8), (0, 0, 0))
        assert (quaternion.shape, quaternion.dtype) == ((4,), np.float64)
        assert quaternion.flags.writeable
        assert weakref.getweakrefcount(quaternion) == 0
        assert np.linalg.norm(quaternion) == pytest.approx(1)
        held = alter(quaternion)  # noqa: F841
