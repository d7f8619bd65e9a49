"""What holds for every streaming filter."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from famcore import InputError, filters
from support.signals import MISSING, signals

MAKERS = {
    "causal": lambda: filters.Butterworth(50, 3, order=3),
    "lookahead": lambda: filters.Butterworth(50, 3, lookahead_s=0.7),
    "median_mean": filters.MedianMean,
    "complementary": lambda: filters.Complementary(50, 0.9),
    "window": lambda: filters.WindowStats(7),
    "peaks": lambda: filters.PeakCounter(2),
}
every_filter = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


def feed(stream, x, method="update_many"):
    inputs = (x, x) if isinstance(stream, filters.Complementary) else (x,)
    out = getattr(stream, method)(*inputs)
    return np.stack(out, axis=-1) if isinstance(out, tuple) else out


@every_filter
@settings(max_examples=12)
@given(signals(), st.integers(0, 200), st.booleans())
def test_chunking_and_pickling_change_nothing(make, x, cut, as_numbers):
    x = x[:, 0].tolist() if as_numbers else x
    stream = make()
    first = [feed(stream, sample, "update") for sample in x[:cut]]
    for resumed in (pickle.loads(pickle.dumps(stream)), copy.copy(stream), stream):
        assert_array_equal([*first, *feed(resumed, x[cut:])], feed(make(), x))


@every_filter
def test_reset_forgets_the_samples_and_their_shape(make):
    x = np.random.default_rng(0).normal(0, 3, (100, 3, 3))
    stream = make()
    feed(stream, x[:, 0])
    stream.reset()
    assert_array_equal(feed(stream, x), feed(make(), x))


@every_filter
@pytest.mark.parametrize("missing", MISSING)
def test_a_missing_sample_leaves_no_lasting_trace(make, missing):
    x = 3 * np.sin(np.arange(600) / 5)
    spoilt = np.where(np.arange(600) % 100 == 0, missing, x)
    spoilt[300:] = x[300:]
    assert_allclose(feed(make(), spoilt)[-100:], feed(make(), x)[-100:], atol=1e-9)


@every_filter
def test_any_array_like_works(make):
    x = np.random.default_rng(0).integers(-9, 9, (60, 3)).astype(float)
    frozen = x.copy()
    frozen.flags.writeable = False
    strided = np.repeat(x, 2, axis=0)[::2]
    others = x.tolist(), x.astype("f4"), x.astype(">f8"), x.astype(int), np.asfortranarray(x)
    for given_as in (*others, frozen, strided, pd.DataFrame(x)):
        assert_array_equal(feed(make(), given_as), feed(make(), x))


@every_filter
@pytest.mark.parametrize("bad", [np.zeros((5, 2)), np.zeros(5), 1.0, "abc", None, [[1j, 0, 0]]])
def test_bad_samples_are_refused_and_change_nothing(make, bad):
    x = np.random.default_rng(0).normal(0, 3, (100, 3))
    stream = make()
    feed(stream, x[:50])
    with pytest.raises(InputError):
        feed(stream, bad)
    assert_array_equal(feed(stream, x[50:]), feed(make(), x)[50:])


@every_filter
def test_a_tampered_state_is_refused(make):
    stream = make()
    feed(stream, np.ones((9, 3)))
    options, shape, sealed = stream.__reduce__()[2]
    for state in (
        (options, shape, sealed[:-1] + bytes([sealed[-1] ^ 1])),
        (options, (3, 1), sealed),
        ((options[0] + 1, *options[1:]), shape, sealed),
        ((), "x", sealed),
        "state",
    ):
        with pytest.raises(InputError, match="damaged"):
            make().__setstate__(state)


def test_a_second_thread_gets_an_error():
    stream, x = filters.MedianMean(32), np.ones(300_000)
    refused = 0
    with ThreadPoolExecutor(1) as pool:
        for _ in range(50):
            work = pool.submit(stream.update_many, x)
            while not work.done():
                try:
                    stream.update(1.0)
                except RuntimeError:
                    refused += 1
            assert work.result()[-1] == 1
            if refused:
                break
    assert refused


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: filters.Butterworth(50, 25), "half the rate"),
        (lambda: filters.Butterworth(0, 3), "rate"),
        (lambda: filters.Butterworth(50, 3, order=9), "order"),
        (lambda: filters.Butterworth(50, 3, kind="band"), "kind"),
        (lambda: filters.Butterworth(50, 3, lookahead_s=-1), "lookahead_s"),
        (lambda: filters.MedianMean(2.5), "whole number"),
        (lambda: filters.Complementary(50, 1.1), "gyr_weight"),
        (lambda: filters.Complementary(50).update(1.0, [0, 0, 0]), "one axis"),
        (lambda: filters.WindowStats(0), "size"),
        (lambda: filters.WindowStats(3).update([]), "at least one value"),
        (lambda: filters.PeakCounter(np.nan), "prominence"),
        (lambda: filters.acc_angle([1, 2]), "last axis"),
        (lambda: filters.acc_angle([1, 2, 3], "w"), "axis"),
        (lambda: filters.dominant_frequency(np.ones((9, 3)), 50), "one channel"),
        (lambda: filters.dominant_frequency([1], 50, low_hz=3, high_hz=2), "high_hz"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
