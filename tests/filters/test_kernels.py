import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from famcore import InputError, filters
from reference import filters as twins
from support.signals import signals

few_channels = signals(channels=(1, 3))


@given(few_channels, st.integers(1, 32))
def test_median_mean_matches_its_twin(x, half_width):
    expected = [twins.median_mean(channel, half_width) for channel in x.T.tolist()]
    assert_allclose(filters.MedianMean(half_width).update_many(x).T, expected, atol=1e-12)


def test_median_mean_removes_a_burst_and_keeps_an_edge():
    edge = np.repeat([0.0, 5.0], 20)
    burst = edge + 100 * (np.arange(40) == 8)
    stream = filters.MedianMean(3)
    assert_array_equal(stream.update_many(burst)[stream.delay :], edge[:-3])


@given(signals(channels=(3,)))
def test_acc_angle_matches_its_twin(acc):
    assert_allclose(filters.acc_angle(acc), [twins.acc_angle(*row) for row in acc], atol=1e-12)


def test_acc_angle_of_each_axis_and_of_missing_samples():
    assert filters.acc_angle([1, 0, 3**0.5]) == pytest.approx(60)
    assert filters.acc_angle([1, 0, 3**0.5], axis="-x") == pytest.approx(-30)
    assert_array_equal(filters.acc_angle([[[0, 0, 0], [0, 0, 2e4]]]), [[np.nan, np.nan]])


@given(signals(channels=(2,)), st.floats(8, 400), st.floats(0, 1), st.sampled_from([1, 40]))
def test_complementary_matches_its_twin(x, rate, weight, scale):
    angles, rates = scale * x[:, 0], x[:, 1]
    expected = twins.complementary(angles, rates, rate, weight)
    found = filters.Complementary(rate, weight).update_many(angles, rates)
    assert_allclose(found, expected, atol=1e-9)


@given(signals(channels=(2,), holes=False), st.floats(0, 1))
def test_complementary_is_the_published_recursion(x, weight):
    angles, rates = x[:, 0], (x[:, 1] - x[:, 1].mean()) / 10
    drive = weight * np.degrees(rates[1:]) / 50 + (1 - weight) * angles[1:]
    expected, _ = signal.lfilter([1], [1, -weight], drive, zi=[weight * angles[0]])
    found = filters.Complementary(50, weight).update_many(angles, rates)
    assert_allclose(found[1:], expected, atol=1e-9)


def test_complementary_follows_a_turn_through_180_degrees():
    angles = (np.arange(400.0) + 180) % 360 - 180
    found = filters.Complementary(50).update_many(angles, np.full(400, np.radians(50)))
    assert_allclose(found, angles, atol=1e-9)


def test_fit_complementary_finds_the_weight_behind_a_reference():
    angles, rates = np.random.default_rng(1).normal(0, [[10], [1]], (2, 500))
    reference = filters.Complementary(50, 0.93).update_many(angles, rates)
    reference[100:120] = np.nan
    assert filters.fit_complementary(angles, rates, reference, 50) == pytest.approx(0.93, abs=1e-4)


@pytest.mark.parametrize(
    ("reference", "cause"), [([1, 2], "must have shape"), ([np.nan] * 3, "at least two")]
)
def test_fit_complementary_refuses_an_unusable_reference(reference, cause):
    with pytest.raises(InputError, match=cause):
        filters.fit_complementary([1, 2, 3], [0, 0, 0], reference, 50)


@given(few_channels, st.integers(1, 25))
def test_window_stats_match_their_twin(x, size):
    expected = [twins.window_stats(channel, size) for channel in x.T.tolist()]
    assert_allclose(np.transpose(filters.WindowStats(size).update_many(x)), expected, atol=1e-11)


@given(st.integers(2, 60), st.integers(0, 99))
def test_window_stats_keep_no_trace_of_a_spike(size, at):
    quiet = np.random.default_rng(0).normal(9.81, 0.001, 200)
    spiked = np.where(np.arange(200) == at, 1e7, quiet)
    found, expected = (np.array(filters.WindowStats(size).update_many(x)) for x in (spiked, quiet))
    assert found[3, at + size - 1] == 1e7
    assert_array_equal(found[:, at + size :], expected[:, at + size :])


@given(few_channels, st.floats(0.01, 15))
def test_peak_counter_matches_its_twin_and_scipy(x, prominence):
    counts = filters.PeakCounter(prominence).update_many(x)
    for found, channel in zip(counts.T, x.T, strict=True):
        assert found.tolist() == twins.peak_counts(channel, prominence)
        peaks, _ = signal.find_peaks(channel[abs(channel) < 1e100], prominence=prominence)
        assert found[-1] == len(peaks)


@given(signals(channels=(1,)), st.floats(0, 10), st.floats(10, 24))
def test_dominant_frequency_matches_its_twin(x, low_hz, high_hz):
    found = filters.dominant_frequency(x[:, 0], 50, low_hz=low_hz, high_hz=high_hz)
    assert_allclose(found, twins.dominant_frequency(x[:, 0], 50, low_hz, high_hz), atol=1e-8)


@given(st.floats(1, 20), st.integers(200, 3000))
def test_dominant_frequency_finds_a_tone_as_scipy_does(frequency_hz, count):
    noise = np.random.default_rng(0).normal(9.81, 0.1, count)
    x = noise + np.sin(2 * np.pi * frequency_hz * np.arange(count) / 50)
    grid_hz, power = signal.periodogram(x, 50, "hann", nfft=2**15)
    assert filters.dominant_frequency(x, 50) == pytest.approx(grid_hz[power.argmax()], abs=0.003)


@pytest.mark.parametrize("samples", [[], [1, 2], [0.1] * 100, [np.nan] * 100])
def test_dominant_frequency_is_nan_without_a_peak(samples):
    assert np.isnan(filters.dominant_frequency(samples, 50))
