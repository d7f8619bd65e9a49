import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from famcore.filters import Butterworth, acc_angle
from reference import filters as twins
from support.signals import signals

designs = st.fixed_dictionaries(
    {
        "rate": st.floats(8, 400),
        "cutoff_hz": st.floats(0.5, 3.5),
        "order": st.integers(1, 8),
        "kind": st.sampled_from(["lowpass", "highpass"]),
    }
)


def sections(rate, cutoff_hz, order, kind):
    return signal.butter(order, cutoff_hz, kind, fs=rate, output="sos")


@given(signals(holes=False), designs)
def test_causal_matches_scipy(x, design):
    sos = sections(**design)
    expected, _ = signal.sosfilt(sos, x, axis=0, zi=signal.sosfilt_zi(sos)[..., None] * x[0])
    assert_allclose(Butterworth(**design).update_many(x), expected, atol=1e-7)


@given(signals(), designs)
def test_causal_matches_its_twin_across_missing_values(x, design):
    expected = [twins.butterworth(channel, **design) for channel in x.T.tolist()]
    assert_allclose(Butterworth(**design).update_many(x).T, expected, atol=1e-7)


@given(signals(min_size=30, holes=False), designs)
def test_forward_backward_matches_scipy(x, design):
    expected = signal.sosfiltfilt(sections(**design), x, axis=0)
    assert_allclose(Butterworth(**design).forward_backward(x), expected, atol=1e-7)


@given(signals(), designs)
def test_forward_backward_loses_only_the_missing_values(x, design):
    assert_array_equal(np.isnan(Butterworth(**design).forward_backward(x)), ~(abs(x) < 1e100))


@given(signals(channels=(1, 4)), designs, st.integers(1, 60))
def test_lookahead_matches_its_twin(x, design, delay):
    stream = Butterworth(**design, lookahead_s=delay / design["rate"])
    assert stream.delay == delay
    expected = twins.zero_phase(x[:, -1].tolist(), delay, 1 + delay // 16, **design)
    assert_allclose(stream.update_many(x)[:, -1], expected, atol=1e-7)


def test_a_second_of_lookahead_is_within_a_thousandth_of_a_degree_of_scipy():
    acc = np.random.default_rng(0).normal([0, 9.81, 0], 3, (3000, 3))
    stream = Butterworth(50, 3, lookahead_s=1)
    found = acc_angle(stream.update_many(acc)[stream.delay :])
    expected = acc_angle(signal.sosfiltfilt(sections(50, 3, 2, "lowpass"), acc, axis=0))
    assert_allclose(found[50:], expected[50:-50], atol=0.001, rtol=0)


def test_missing_samples_flush_the_lookahead():
    stream = Butterworth(50, 3, lookahead_s=1)
    out = stream.update_many([7.0] * 80 + [np.nan] * stream.delay)
    assert_allclose(out, [np.nan] * 50 + [7.0] * 80)


@given(signals(), designs, st.sampled_from([0, 0.2]))
def test_the_portable_path_gives_the_same_bits(x, design, lookahead_s):
    vector, portable = (Butterworth(**design, lookahead_s=lookahead_s) for _ in range(2))
    portable._use_portable_code()
    assert_array_equal(vector.update_many(x), portable.update_many(x))


def test_silence_ends_in_zeros_and_not_in_denormal_numbers():
    out = Butterworth(50, 3).update_many([1.0] + [0.0] * 5000)
    assert not out[-1000:].any()
