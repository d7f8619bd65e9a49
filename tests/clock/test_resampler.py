import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline

from famcore import InputError
from famcore._clock import Resampler, describe_faults, resample
from reference import resampler as twin

UNIX_S = 1_774_342_800.0
rates = st.sampled_from([8, 12.5, 50, 51.2, 100, 400])
seeds = st.integers(0, 2**32)


def vectors(signal):
    return np.column_stack([signal, 2 * signal, -signal])


def even(time_s, signal, rate=50, **options):
    return resample(time_s, {"mag": vectors(signal)}, rate, **options)["mag"][:, 0]


def unruly(seed, input_rate, count=300):
    """Stamps with jitter, bursts, holes, gaps, resent data, resets and strays; some values NaN."""
    random = np.random.default_rng(seed)
    steps = random.uniform(0.6, 1.4, count) / input_rate
    for step_s in (0, 0, 0, -0.1, 0.2, 0.7, -0.6, 30, -3600):
        steps[random.random(count) < 0.005] = step_s * random.uniform(0.9, 1.1)
    stamps = np.cumsum(steps)
    stamps[random.integers(1, count - 1)] += random.choice([-1e4, 1e4])
    signal = random.normal(size=count)
    signal[random.random(count) < 0.05] = np.nan
    return stamps, signal


def numbered(runs):
    return {first + n: row.tobytes() for first, rows in runs for n, row in enumerate(rows)}


@given(seeds, rates, rates)
def test_agrees_with_the_plain_twin(seed, rate, input_rate):
    stamps, signal = unruly(seed, input_rate, 150)
    expected = twin.resample(stamps.tolist(), signal.tolist(), rate, input_rate)
    found = even(stamps, signal, rate, input_rate_hz=input_rate)
    np.testing.assert_allclose(found[list(expected)], list(expected.values()), atol=1e-7)


@given(seeds, rates, rates, st.lists(st.integers(0, 300)))
def test_chunking_changes_nothing(seed, rate, input_rate, cuts):
    stamps, signal = unruly(seed, input_rate)
    whole, pieces = Resampler(rate, ["gyr"]), Resampler(rate, ["gyr"])
    expected = whole.update_many(stamps, vectors(signal)) + whole.flush()
    found = []
    for rows in np.split(np.arange(300), sorted(cuts)):
        found += pieces.update_many(stamps[rows], vectors(signal)[rows])
    assert numbered(found + pieces.flush()) == numbered(expected)


@given(seeds, rates, st.sampled_from([1, 2, 6]))
def test_the_short_cuts_for_many_samples_change_nothing(seed, rate, count):
    random = np.random.default_rng(seed)
    steps = np.ones(1200)
    steps[random.integers(0, 1200, 5)] = random.choice([0, 0.5, 2, -3, 40, -900], 5)
    stamps, values = UNIX_S + np.cumsum(steps) / rate, random.normal(size=(1200, 3 * count))
    values[random.integers(0, 1200, 30), 0] = np.nan
    whole, singly = Resampler(rate, ["acc"] * count), Resampler(rate, ["acc"] * count)
    expected = [r for n in range(1200) for r in singly.update_many(stamps[[n]], values[[n]])]
    assert numbered(whole.update_many(stamps, values)) == numbered(expected)
    assert numbered(whole.flush()) == numbered(singly.flush())


@pytest.mark.parametrize("rate", [8, 30, 51.2, 85.7, 4000])
@pytest.mark.parametrize("origin_s", [0, UNIX_S])
def test_even_input_passes_through_unchanged(rate, origin_s):
    channels = dict(zip("abcdef", np.random.default_rng(0).normal(size=(6, 900, 3)), strict=True))
    channels["b"][100:400] = channels["f"][7] = np.nan
    found = resample(origin_s + np.arange(900) / rate, channels, rate)
    for name, values in channels.items():
        np.testing.assert_array_equal(found[name], values)


def test_slow_input_follows_scipys_hermite_spline():
    time_s, signal = np.arange(60) / 20, np.random.default_rng(0).normal(size=60)
    spline = CubicHermiteSpline(time_s, signal, np.gradient(signal, time_s))
    found = even(time_s, signal, input_rate_hz=20)
    assert len(found) == 150
    np.testing.assert_allclose(found[:148], spline(np.arange(148) / 50), atol=1e-9)


@pytest.mark.parametrize("input_rate", [100, 128, 200, 1000, 4000])
def test_vibration_does_not_fold_into_walking(input_rate):
    time_s = np.arange(4 * input_rate) / input_rate
    gain = {
        hz: even(time_s, np.sin(2 * np.pi * hz * time_s))[25:-25].std() * 2**0.5
        for hz in (2, 10, 48)
    }
    assert gain[2] == pytest.approx(1, abs=0.005)
    assert gain[10] > 0.97
    assert gain[48] < 0.01


@pytest.mark.parametrize(("input_rate", "kept"), [(49.7, 0.72), (100, 0.8), (400, 0.8)])
def test_an_impact_of_60_ms_keeps_most_of_its_height(input_rate, kept):
    time_s = np.arange(int(4 * input_rate)) / input_rate
    for moment_s in np.linspace(1, 2.02, 23):
        impact = np.cos(np.pi * np.clip((time_s - moment_s) / 0.06, -0.5, 0.5))
        assert even(time_s, impact).max() > kept


@pytest.mark.parametrize("rate", [8, 50])
def test_outputs_lag_by_four_periods_at_most(rate):
    resampler = Resampler(rate, ["acc"])
    for sample in range(100):
        resampler.update_many([sample / rate], [[0, 0, 9.8]])
        assert resampler.next_output >= sample - 3


def test_a_gap_of_years_is_only_a_number():
    resampler, rows = Resampler(50, ["acc"]), np.ones((50, 3))
    runs = resampler.update_many(np.arange(50) / 50, rows)
    runs += resampler.update_many(1e9 + np.arange(50) / 50, rows) + resampler.flush()
    assert list(numbered(runs)) == [*range(50), *range(50 * 10**9, 50 * 10**9 + 50)]
    with pytest.raises(InputError, match="mostly with no data"):
        resample(np.array([0, 1e9]), {"acc": rows[:2]}, 50)


def test_short_holes_are_bridged_and_longer_ones_are_not():
    kept = np.r_[0:100, 105:200, 220:300]
    found = even(kept / 50, kept * 1.0)
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(found)), np.arange(200, 220))
    np.testing.assert_allclose(found[:200], np.arange(200))


SAMPLES = np.arange(1000)


@pytest.mark.parametrize(
    ("stamps", "rows", "fault"),
    [
        (SAMPLES // 10 / 5, SAMPLES, None),
        (SAMPLES // 50 * 1.0, SAMPLES, None),
        (SAMPLES // 10 / 5 + SAMPLES % 10 * 1e-5, SAMPLES, None),
        (SAMPLES / 50 - 3600 * (SAMPLES >= 500), SAMPLES, "set back"),
        (SAMPLES / 50 + 1e6 * (SAMPLES == 500), SAMPLES, "lone"),
        (SAMPLES / 50 - UNIX_S * (SAMPLES == 500), SAMPLES, "lone"),
    ],
    ids=["bursts", "whole seconds", "arrival times", "reset", "stray ahead", "stray behind"],
)
def test_faulty_stamps_of_even_samples_are_mended(stamps, rows, fault):
    resampler = Resampler(50, ["gyr"])
    runs = resampler.update_many(UNIX_S + stamps, vectors(rows / 10)) + resampler.flush()
    np.testing.assert_allclose(np.vstack([values for _, values in runs]), vectors(SAMPLES / 10))
    assert [fault in text for text in describe_faults(resampler)] == [True] * bool(fault)


@pytest.mark.parametrize("packet", [10, 20, 40])
def test_packets_stamped_as_their_samples_arrive_are_spread(packet):
    stamps = SAMPLES // packet * packet / 50 + SAMPLES % packet * 0.002
    np.testing.assert_allclose(even(stamps, SAMPLES * 1.0), SAMPLES, atol=1e-6)


def test_data_sent_twice_do_not_lengthen_the_recording():
    rows = np.r_[0:500, 450:1000]
    found = even(rows / 50, rows * 1.0)
    np.testing.assert_array_equal(found, SAMPLES)


def test_a_burst_larger_than_the_buffer_loses_nothing():
    samples = np.arange(1200)
    channels = dict.fromkeys("abcdef", vectors(samples * 1.0))
    found = resample(samples // 400 * 1.0, channels, 400)
    np.testing.assert_allclose(found["f"][:, 0], samples)


@pytest.mark.parametrize("bad", [[0, 0, 0], [1e5, 0, 1], [1, np.inf, 1], [1, 1, np.nan]])
def test_a_missing_sample_spoils_no_neighbour(bad):
    acc = np.ones((400, 3))
    acc[100] = acc[200:300] = bad
    found = resample(np.arange(400) / 100, {"acc": acc, "gyr": 0 * np.ones((400, 3))}, 50)
    missing = np.isnan(found["acc"]).all(axis=1)
    assert missing[101:149].all()
    assert not missing[:100].any()
    np.testing.assert_allclose(found["acc"][~missing], 1)
    np.testing.assert_array_equal(found["gyr"], 0)


def test_the_origin_may_be_before_or_after_the_first_stamp():
    late = even(SAMPLES / 50, SAMPLES * 1.0, origin_s=-1)
    assert np.isnan(late[:50]).all()
    np.testing.assert_array_equal(late[50:], SAMPLES)
    np.testing.assert_array_equal(even(SAMPLES / 50, SAMPLES * 1.0, origin_s=10), SAMPLES[500:])


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="cannot resample"):
        Resampler(50, ["acc"] * 7)
    with pytest.raises(InputError, match="shape"):
        Resampler(50, ["acc"]).update_many([0, 1], np.ones((2, 6)))
